"""PyBullet itself: a quiet import, a world to reuse, and bodies built without its guesses."""

import contextlib
import os
import threading
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from workbench.arrays import Array, Records
from workbench.robot.model import GRAVITY
from workbench.robot.tree import principal_axes


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Discard what PyBullet's C code prints, which `contextlib.redirect_stdout` cannot reach."""
    saved = [os.dup(1), os.dup(2)]
    sink = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 1)
        os.dup2(sink, 2)
        yield
    finally:
        os.dup2(saved[0], 1)
        os.dup2(saved[1], 2)
        for descriptor in (*saved, sink):
            os.close(descriptor)


with silenced():
    import pybullet

MAX_SPEED = 1e4  # rad/s or m/s; a joint beyond it has diverged
HULL_MARGIN = 0.001  # m, by which PyBullet thickens a convex hull

_local = threading.local()


class World:
    """A PyBullet client with no window. A new one is slow to make, so each thread keeps one."""

    def __init__(self) -> None:
        self.client: int = pybullet.connect(pybullet.DIRECT)
        self._tree: tuple[bytes, int] | None = None

    @staticmethod
    def of_this_thread() -> "World":
        if not hasattr(_local, "world"):
            _local.world = World()
        return _local.world

    def reset(self, timestep: float, solver_iterations: int = 50) -> None:
        """Empty the world. Nothing less clears the state that contacts leave behind."""
        self._tree = None
        pybullet.resetSimulation(physicsClientId=self.client)
        pybullet.setGravity(0, 0, -GRAVITY, physicsClientId=self.client)
        pybullet.setPhysicsEngineParameter(
            fixedTimeStep=timestep,
            numSolverIterations=solver_iterations,
            physicsClientId=self.client,
        )

    def hold_only(self, bodies: Records, timestep: float) -> int:
        """Make a fixed-base tree the world's only body, and return its id.

        It has no contacts, stops or motors, so its joint states are all its state, and it can be
        kept when the next episode asks for the same tree.
        """
        key = bodies.tobytes() + np.float64(timestep).tobytes()
        if self._tree is None or self._tree[0] != key:
            self.reset(timestep, solver_iterations=1)  # there is no constraint to iterate on
            self._tree = key, self.build(bodies)
        return self._tree[1]

    def remove_damping(self, body: int) -> None:
        """Every new body is damped by 0.04, and its joint speeds are clamped at 100."""
        pybullet.changeDynamics(
            body,
            -1,
            linearDamping=0,
            angularDamping=0,
            maxJointVelocity=2 * MAX_SPEED,
            physicsClientId=self.client,
        )

    def shape(self, points: Array, radius: float = 0.0) -> int:
        """A collision shape: a ball about one point, or the convex hull of `points`, (n, 3)."""
        form: dict[str, Any]
        if radius:
            form = {"radius": radius, "collisionFramePosition": points[0].tolist()}
        else:
            form = {"vertices": points.tolist()}
        kind = pybullet.GEOM_SPHERE if radius else pybullet.GEOM_MESH
        return pybullet.createCollisionShape(kind, **form, physicsClientId=self.client)

    def surface(self, triangles: Array) -> int:
        """A collision shape that may be concave, from (n, 3, 3) triangles. It cannot move."""
        corners, indices = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
        return pybullet.createCollisionShape(
            pybullet.GEOM_MESH,
            vertices=corners.tolist(),
            indices=indices.ravel().tolist(),
            physicsClientId=self.client,
        )

    def overlap(self, shape: int, other: int, pose: Array) -> float:
        """The depth (m) to which `other`, at the (4, 4) `pose` in its frame, enters `shape`."""
        points = pybullet.getClosestPoints(
            bodyA=-1,
            bodyB=-1,
            distance=0,
            collisionShapeA=shape,
            collisionShapeB=other,
            collisionShapePositionA=(0, 0, 0),
            collisionShapePositionB=pose[:3, 3],
            collisionShapeOrientationA=(0, 0, 0, 1),
            collisionShapeOrientationB=quaternion(pose[:3, :3]),
            physicsClientId=self.client,
        )
        return max((-point[8] for point in points), default=0.0)

    def floor(self, friction: float) -> int:
        """Add the plane z = 0. A contact's friction is this one times the link's."""
        plane = pybullet.createCollisionShape(pybullet.GEOM_PLANE, physicsClientId=self.client)
        floor = pybullet.createMultiBody(0, plane, physicsClientId=self.client)
        self.change(floor, -1, lateralFriction=friction)
        return floor

    def change(self, body: int, link: int, **dynamics: Any) -> None:
        """Friction needs a call of its own: PyBullet drops it beside some other changes."""
        pybullet.changeDynamics(body, link, physicsClientId=self.client, **dynamics)

    def build(
        self,
        bodies: Records,
        shapes: Mapping[int, int] | None = None,
        welded: Collection[int] = (),
        free: bool = False,
    ) -> int:
        """Add a tree. `shapes` has the collision shape of each body that can touch things.

        `welded` bodies are fixed to their parents. A `free` tree's first body is its base, which
        floats: body i is then PyBullet's link i - 1.
        """
        # Not from a URDF: PyBullet's loader invents missing masses and zeroes odd inertias.
        moments, axes = zip(*map(principal_axes, bodies["inertia"]), strict=True)
        turns = [quaternion(rotation) for rotation in axes]
        touching = [(shapes or {}).get(i, -1) for i in range(len(bodies))]
        kinds = np.where(bodies["slides"], pybullet.JOINT_PRISMATIC, pybullet.JOINT_REVOLUTE)
        kinds[list(welded)] = pybullet.JOINT_FIXED
        base: dict[str, Any] = {"baseMass": 0}
        if free:
            base = {
                "baseMass": bodies["mass"][0],
                "baseCollisionShapeIndex": touching[0],
                "baseInertialFramePosition": bodies["com"][0].tolist(),
                "baseInertialFrameOrientation": turns[0],
            }
        first = int(free)
        links, n = bodies[first:], len(bodies) - first
        body = pybullet.createMultiBody(
            **base,
            linkMasses=links["mass"].tolist(),
            linkCollisionShapeIndices=touching[first:],
            linkVisualShapeIndices=[-1] * n,
            linkPositions=links["offset"].tolist(),
            linkOrientations=[quaternion(rows.T) for rows in links["axes"]],
            linkInertialFramePositions=links["com"].tolist(),
            linkInertialFrameOrientations=turns[first:],
            linkParentIndices=(links["parent"] + 1 - first).tolist(),
            linkJointTypes=kinds[first:].tolist(),
            linkJointAxis=links["axis"].tolist(),
            physicsClientId=self.client,
        )
        for link, diagonal in enumerate(moments, -first):  # or the collision shape would give it
            self.change(body, link, localInertiaDiagonal=diagonal.tolist())
        self.remove_damping(body)
        # Every joint starts with a velocity motor that would fight the applied torque.
        moving = np.flatnonzero(kinds[first:] != pybullet.JOINT_FIXED).tolist()
        pybullet.setJointMotorControlArray(
            body,
            moving,
            pybullet.VELOCITY_CONTROL,
            forces=[0] * len(moving),
            physicsClientId=self.client,
        )
        return body


def quaternion(rotation: Array) -> list[float]:
    """PyBullet's (x, y, z, w) for a (3, 3) rotation."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotation
    products = np.array(  # 4·q·qᵀ: every row is a multiple of q, and the longest is the surest
        [
            [1 + xx - yy - zz, xy + yx, xz + zx, zy - yz],
            [xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx],
            [xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy],
            [zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz],
        ]
    )
    row = products[products.diagonal().argmax()]
    return (row / np.linalg.norm(row)).tolist()
