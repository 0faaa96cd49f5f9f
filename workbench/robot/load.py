"""Loading a robot, and choosing which of its joints are driven."""

import contextlib
import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.errors import WorkbenchError, require_positive, unknown
from workbench.files import read_text
from workbench.inputs import first_path, input_file
from workbench.locations import MODELS, is_shipped
from workbench.parameters import number
from workbench.robot.actuation import rotors
from workbench.robot.loading import inertias, repair, settings
from workbench.robot.loading.mass import with_total_mass
from workbench.robot.loading.mounting import warn_if_mobile
from workbench.robot.loading.settings import Names, PerJoint, named_values
from workbench.robot.loading.shapes import StandIns
from workbench.robot.loading.tool import default_tool, warn_of_idle_tool
from workbench.robot.model import Robot
from workbench.robot.urdf.description import robot_from
from workbench.robot.urdf.looks import Looks
from workbench.robot.urdf.macros import plain_urdf
from workbench.robot.urdf.markup import parse

XacroArgs = str | Mapping[str, str] | None  # as text "name:value,name:value"

_SUFFIXES = (".urdf", ".xacro", ".xml", ".mjcf")
_OTHER_FORMATS = {  # by the first element
    "sdf": "this is SDF, Gazebo's format, which is not read. Use the URDF that it was made from, "
    "or convert it: to URDF with ROS's sdformat_urdf, or to MJCF with Gazebo's sdformat-mjcf.",
    "mujocoinclude": "this is only a part of an MJCF model. Give the file that includes it.",
}


def load_robot(
    source: str | Path,
    *,
    joints: Names | None = None,
    passive: Names = (),
    tool: str | None = None,
    effort: PerJoint | None = None,
    rotor_inertia: PerJoint | None = None,
    xacro_args: XacroArgs = None,
    mass: float | None = None,
    floating_base: bool = False,
    hold_weak: bool = False,
    **drive: PerJoint | None,
) -> Robot:
    """A built-in model by name, or a URDF, xacro or MJCF file. Faults are mended with a warning.

    `joints` are driven (by default all), `passive` ones swing freely, and the rest are held.
    `tool` is the link that carries the payload and whose path is drawn. `effort` (N·m or N) and
    `rotor_inertia` (kg·m² or kg, on the link side) replace those of the file. `mass` (kg) is the
    whole robot's: links that have none get their share, by the volume of their shapes.
    `floating_base` says that the robot is to be a free body, such as a walker. `hold_weak` holds
    the joints whose motors cannot move them in any pose.

    `rotor_inertia="estimate"` gives a range to each joint that has no rotor, and 0 declares a
    direct drive. `drive` takes `gear_stiffness`, `gear_damping`, `backlash`, `stiction` and
    `encoder`, and a position `servo` with its `stall_torque` and `goal_period`. Each setting of a
    drive is one value, or a mapping from joints to values.
    """
    path = _file(source)
    drives = settings.drive_settings({"effort": effort, "rotor_inertia": rotor_inertia, **drive})
    with _sound_arithmetic(path):
        whole, stand_ins = as_written(read_text(path, "robot"), path, xacro_args, floating_base)
        if tool and tool not in whole.link_index:
            raise unknown("tool link", tool, whole.link_index)
        selected = settings.selected(whole, joints, passive)
        robot, to_estimate = settings.with_drives(selected, drives)
        try:
            given = robot if mass is None else _with_mass(robot, stand_ins, mass)
            robot = inertias.with_possible_inertias(given, floating_base)
            robot = inertias.with_something_to_move(robot)
        except WorkbenchError as error:
            raise WorkbenchError(f"{path}: {error}") from None
        inertias.warn_of_mended_inertias(given, robot, floating_base)
        robot = replace(robot, tool=tool or default_tool(whole, selected, robot))
        robot = rotors.without_placeholder_rotors(robot, floating_base)
        robot = repair.with_effort_limits(robot, floating_base)
        robot = rotors.with_estimated_rotors(robot, floating_base, to_estimate)
        rotors.warn_of_estimates(robot)
        settings.check_gears(robot)
        if hold_weak:
            robot = repair.holding_the_weak(robot)
        usual_tool = default_tool(whole, selected, robot)
        robot = replace(robot, tool=tool or usual_tool)
        if not floating_base:
            repair.warn_of_sagging(robot)
        if not floating_base and not is_shipped(first_path(path)):  # their scenarios mount them
            warn_of_idle_tool(robot, usual_tool)
            warn_if_mobile(robot)
        stand_ins.warn("; tuning needs no meshes" if mass is None else ", for mass too")
        return stand_ins.added_to(robot)


def is_robot_file(path: Path) -> bool:
    """Whether it is named as one, or is XML whatever its name. Its content tells its format."""
    if path.suffix.lower() in (*_SUFFIXES, ".py"):
        return path.suffix.lower() != ".py"
    with contextlib.suppress(OSError), input_file(path).open("rb") as file:
        return file.read(1000).lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"<")
    return False


def robot_text(source: str | Path, xacro_args: XacroArgs = None) -> tuple[Path, str]:
    """The file that `load_robot` reads, and its text as plain URDF, whatever its own format."""
    from workbench.robot.urdf.writer import urdf_of

    path = _file(source)
    text = plain_urdf(read_text(path, "robot"), path, named_values("xacro_args", xacro_args or {}))
    if parse(text, path, numbered=False).tag == "robot":
        return path, text
    with warnings.catch_warnings(action="ignore"):  # `load_robot` gives them
        return path, urdf_of(as_written(text, path)[0])


def _file(source: str | Path) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise WorkbenchError(
            f"This needs a robot's file or a built-in model's name, not a {type(source).__name__}."
        )
    built_in = MODELS / str(source) / f"{source}.urdf"
    return input_file(built_in if str(source).isidentifier() and built_in.is_file() else source)


def as_written(
    text: str, path: Path, xacro_args: XacroArgs = None, floating_base: bool = False
) -> tuple[Robot, StandIns]:
    """The robot of a file's text, with no fault mended but those of its ranges."""
    urdf = plain_urdf(text, path, named_values("xacro_args", xacro_args or {}))
    root = parse(urdf, path, numbered=urdf == text)
    if root.tag == "mujoco":
        from workbench.robot.mjcf import description as mjcf

        robot, stand_ins = mjcf.robot_from(root, path, floating_base)
    elif root.tag == "robot":
        looks = Looks(root, path)
        robot, stand_ins = robot_from(root, looks, floating_base), looks.lacking
    else:
        usual = f"this is no URDF or MJCF: it starts with <{root.tag}>, not <robot> or <mujoco>."
        raise root.error(_OTHER_FORMATS.get(root.tag, usual))
    return repair.with_usable_ranges(robot), stand_ins


@contextlib.contextmanager
def _sound_arithmetic(path: Path) -> Iterator[None]:
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            yield
    except (ArithmeticError, np.linalg.LinAlgError):
        raise WorkbenchError(
            f"{path}: its figures are too large, or too far apart, to compute with. Look for a "
            "wrong exponent among its lengths, masses and limits, which are in m, kg and rad."
        ) from None


def _with_mass(robot: Robot, stand_ins: StandIns, mass: float) -> Robot:
    """Stand-ins count for meshes that are missing, but not for a file with no shapes at all."""
    total = number("mass", mass)
    require_positive(mass=total)
    solid = with_total_mass(stand_ins.added_to(robot) if stand_ins.are_needed else robot, total)
    pairs = zip(solid.links, robot.links, strict=True)
    return replace(robot, links=tuple(replace(new, shapes=old.shapes) for new, old in pairs))
