"""A robot to look at: static PyBullet bodies that are put where a trace says they were."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.files import scratch_folder
from workbench.robot.model import Shape
from workbench.sim.world import pybullet, quaternion, silenced

_BATCH = 2700  # triangles in one body: on macOS PyBullet takes at most 8,192 vertices a call
_HOLDER = """<robot name="holder"><link name="holder">
    <collision><geometry><mesh filename={}/></geometry></collision>
</link></robot>"""


@dataclass(frozen=True, eq=False)
class Visual:
    """A shape on a link. With no `triangles`, PyBullet reads the shape's mesh file itself."""

    link: int
    shape: Shape
    triangles: Array | None = None  # (n, 3, 3), in the link's frame
    normals: Array | None = None


class VisualBodies:
    """Shows `pieces` in a client; by default in a new one with no window.

    PyBullet's renderers suit things of about a metre, so within them one metre is `scale` units.
    """

    def __init__(self, pieces: Sequence[Visual], scale: float, client: int | None = None) -> None:
        self._scale = scale
        self._in = {
            "physicsClientId": pybullet.connect(pybullet.DIRECT) if client is None else client
        }
        with silenced():
            self._bodies = [
                (piece, pybullet.createMultiBody(baseVisualShapeIndex=visual, **self._in))
                for piece in pieces
                for visual in self._visuals(piece)
            ]

    def pose(self, links: Array) -> None:
        """Put the links at these poses in the world, (links, 4, 4)."""
        for piece, body in self._bodies:
            pose = links[piece.link]
            if piece.triangles is None:
                pose = pose @ piece.shape.origin
            pybullet.resetBasePositionAndOrientation(
                body, self._scale * pose[:3, 3], quaternion(pose[:3, :3]), **self._in
            )

    def clear(self) -> None:
        while self._bodies:
            pybullet.removeBody(self._bodies.pop()[1], **self._in)

    def photograph(
        self, view: Array, projection: Array, size: tuple[int, int], light: Array
    ) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        """RGBA, clear where there is no robot, and OpenGL's depth, from 0 (near) to 1 (far).

        `view` and `projection` are (4, 4) as in OpenGL, in metres. `light` points at the light.
        """
        view, projection = view.copy(), projection.copy()
        view[:3, 3] *= self._scale
        projection[:, 3] *= self._scale
        width, height, colors, depth, bodies = pybullet.getCameraImage(
            *size,
            view.ravel("F").tolist(),
            projection.ravel("F").tolist(),
            lightDirection=light.tolist(),
            lightAmbientCoeff=0.5,
            lightDiffuseCoeff=0.55,
            lightSpecularCoeff=0.05,
            renderer=pybullet.ER_TINY_RENDERER,
            **self._in,
        )
        rgba = np.asarray(colors, np.uint8).reshape(height, width, 4)
        rgba[..., 3] = (np.reshape(bodies, (height, width)) >= 0) * np.uint8(255)
        return rgba, np.asarray(depth, np.float32).reshape(height, width)

    def _visuals(self, piece: Visual) -> Iterator[int]:
        shape = piece.shape
        options: dict[str, Any] = self._in | {"specularColor": (0, 0, 0)}
        options |= {"rgbaColor": shape.color} if shape.color else {}
        if piece.triangles is None or piece.normals is None:
            scale = [self._scale * each for each in shape.size]
            yield pybullet.createVisualShape(
                pybullet.GEOM_MESH, fileName=str(shape.mesh), meshScale=scale, **options
            )
            return
        for first in range(0, len(piece.triangles), _BATCH):
            corners = self._scale * piece.triangles[first : first + _BATCH].reshape(-1, 3)
            yield pybullet.createVisualShape(
                pybullet.GEOM_MESH,
                vertices=corners.tolist(),
                indices=list(range(len(corners))),
                normals=piece.normals[first : first + _BATCH].reshape(-1, 3).tolist(),
                uvs=[(0, 0)] * len(corners),
                **options,
            )


def try_mesh(shape: Shape) -> Array:
    """Load a shape's OBJ or DAE file, and give points of it, (n, 3), in the link's frame.

    A damaged file can crash PyBullet, so call this in a process that can be spared.
    """
    client = pybullet.connect(pybullet.DIRECT)
    try:
        with silenced(), scratch_folder() as scratch:
            VisualBodies([Visual(0, shape)], 1.0, client)
            holder = Path(scratch, "holder.urdf")  # only the URDF loader gives a DAE file's points
            holder.write_text(_HOLDER.format(quoteattr(str(shape.mesh))), encoding="utf-8")
            body = pybullet.loadURDF(str(holder), physicsClientId=client)
            points = np.array(pybullet.getMeshData(body, physicsClientId=client)[1]) * shape.size
    finally:
        pybullet.disconnect(client)
    if not np.isfinite(points).all():
        raise ValueError(f"{shape.mesh} has points that are not finite")
    return points @ shape.origin[:3, :3].T + shape.origin[:3, 3]
