"""MuJoCo's compiler resolves an MJCF file's defaults, frames, units and inertias."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.extras import require
from workbench.inputs import input_file
from workbench.robot.mjcf.document import document
from workbench.robot.urdf.markup import Element
from workbench.robot.urdf.packages import is_file

# In place of a mesh that no mass depends on, which saves the time to read it
_SPECK = [0.0, 0.0, 0.0, 0.006, 0.0, 0.0, 0.0, 0.005, 0.0, 0.0, 0.0, 0.004]  # corners, in m
_SPECK_FACES = [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3]


@dataclass(frozen=True, eq=False)
class Mesh:
    """A mesh's file, and the (4, 4) pose in its geom of that file's scaled vertices."""

    file: Path
    scale: tuple[float, ...]
    pose: Array

    @property
    def is_missing(self) -> bool:
        return not (self.file.is_absolute() and is_file(self.file))


@dataclass(frozen=True, eq=False)
class Compiled:
    model: Any  # an MjModel
    meshes: dict[str, Mesh]  # by name, if they have a file
    unweighed: dict[int, Path]  # the bodies whose mass would come from a missing mesh


def mujoco() -> Any:
    return require("mujoco", "mjcf", "Reading an MJCF file")


def compiled(root: Element, path: Path) -> Compiled:
    """`root` is the file's <mujoco>, with its includes in place."""
    source, library = document(root, path), mujoco()
    try:
        with warnings.catch_warnings(action="ignore"):  # they are about MuJoCo's own simulation
            spec = library.MjSpec.from_string(source.text, include=source.attached)
            meshes = {mesh.name: _mesh(mesh) for mesh in spec.meshes if mesh.file}
            weighed = [geom for geom in spec.geoms if _takes_from_mesh(spec, geom, meshes)]
            needed = {geom.meshname for geom in weighed if not meshes[geom.meshname].is_missing}
            for mesh in spec.meshes:
                if mesh.name in needed:
                    input_file(mesh.file)
                elif mesh.file:
                    mesh.file, mesh.content_type, mesh.scale = "", "", np.ones(3)
                    mesh.uservert, mesh.userface = _SPECK, _SPECK_FACES
            lost = [g for g in weighed if g.meshname not in needed and _is_weighed(spec, g)]
            for i, geom in enumerate(lost):  # to find it by, once it is compiled
                geom.name = geom.name or f"<unweighed {i}>"
            model = spec.compile()
    except (ValueError, RuntimeError, library.FatalError) as error:
        raise _refusal(str(error), source.places, path) from None
    unweighed = {int(model.geom(g.name).bodyid[0]): meshes[g.meshname].file for g in lost}
    return Compiled(model, meshes, unweighed)


def pose_of(position: Array, quaternion: Array) -> Array:
    """A (4, 4) pose from MuJoCo's, whose quaternions have w first."""
    rotation, pose = np.empty(9), np.eye(4)
    mujoco().mju_quat2Mat(rotation, np.asarray(quaternion, float) / np.linalg.norm(quaternion))
    pose[:3, :3], pose[:3, 3] = rotation.reshape(3, 3), position
    return pose


def kind_of(enumeration: str, value: int) -> str:
    """The word for one of MuJoCo's constants, such as "hinge" for the "mjtJoint" 3."""
    return str(getattr(mujoco(), enumeration)(int(value)).name).split("_", 1)[1].lower()


def _mesh(mesh: Any) -> Mesh:
    reference = pose_of(mesh.refpos * mesh.scale, mesh.refquat)
    return Mesh(Path(mesh.file), tuple(mesh.scale.tolist()), np.linalg.inv(reference))


def _takes_from_mesh(spec: Any, geom: Any, meshes: dict[str, Mesh]) -> bool:
    """Whether it has its mass from a mesh's file, or is a simple shape that is fitted to one."""
    is_fitted = kind_of("mjtGeom", geom.type) != "mesh"
    return geom.meshname in meshes and (is_fitted or _is_weighed(spec, geom))


def _is_weighed(spec: Any, geom: Any) -> bool:
    rule = kind_of("mjtInertiaFromGeom", spec.compiler.inertiafromgeom)
    from_geoms = rule == "true" or (rule == "auto" and not geom.parent.explicitinertial)
    lowest, highest = spec.compiler.inertiagrouprange
    has_mass = geom.density > 0 if np.isnan(geom.mass) else geom.mass > 0
    is_scenery = geom.parent.name == "world"
    return bool(from_geoms and has_mass and lowest <= geom.group <= highest and not is_scenery)


def _refusal(message: str, places: list[str], path: Path) -> WorkbenchError:
    """MuJoCo's own words, with the line as it is in the user's files."""
    line = re.search(r",? line:? (\d+)", message)
    place = places[int(line[1]) - 1] if line and 0 < int(line[1]) <= len(places) else path
    lines = re.sub(r",? line:? \d+|(XML )?Error: ", "", message).strip().splitlines()
    reason = "; ".join(each.strip(" .") for each in lines if each.strip())
    return WorkbenchError(f"{place}: MuJoCo refuses this file: {reason:.400}.")
