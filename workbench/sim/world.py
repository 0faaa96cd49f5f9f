"""PyBullet itself: a quiet import, a world to reuse, and bodies built without its guesses."""

import contextlib
import os
import threading
from collections.abc import Iterator, Mapping

import numpy as np

from workbench.arrays import Array
from workbench.robot.model import GRAVITY
from workbench.robot.tree import Records, principal_axes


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

    def build(self, bodies: Records, spheres: Mapping[int, float] | None = None) -> int:
        """Add a fixed-base tree. `spheres` has the radius of each body that can touch things."""
        # Not from a URDF: PyBullet's loader invents missing masses and zeroes odd inertias.
        n = len(bodies)
        moments, axes = zip(*map(principal_axes, bodies["inertia"]), strict=True)
        shapes = {
            i: pybullet.createCollisionShape(
                pybullet.GEOM_SPHERE, radius, physicsClientId=self.client
            )
            for i, radius in (spheres or {}).items()
        }
        body = pybullet.createMultiBody(
            baseMass=0,
            linkMasses=bodies["mass"].tolist(),
            linkCollisionShapeIndices=[shapes.get(i, -1) for i in range(n)],
            linkVisualShapeIndices=[-1] * n,
            linkPositions=bodies["offset"].tolist(),
            linkOrientations=[quaternion(rows.T) for rows in bodies["axes"]],
            linkInertialFramePositions=bodies["com"].tolist(),
            linkInertialFrameOrientations=[quaternion(rotation) for rotation in axes],
            linkParentIndices=(bodies["parent"] + 1).tolist(),
            linkJointTypes=[
                pybullet.JOINT_PRISMATIC if slides else pybullet.JOINT_REVOLUTE
                for slides in bodies["slides"]
            ],
            linkJointAxis=bodies["axis"].tolist(),
            physicsClientId=self.client,
        )
        for link, diagonal in enumerate(moments):  # or it would come from the collision shape
            pybullet.changeDynamics(
                body, link, localInertiaDiagonal=diagonal.tolist(), physicsClientId=self.client
            )
        self.remove_damping(body)
        # Every joint starts with a velocity motor that would fight the applied torque.
        pybullet.setJointMotorControlArray(
            body, range(n), pybullet.VELOCITY_CONTROL, forces=[0] * n, physicsClientId=self.client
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
