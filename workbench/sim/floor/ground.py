"""The floor under a crawling robot, and the friction of a wheel as a force on its link.

PyBullet's `anisotropicFriction` is of no use here: for a link that slides obliquely, its force
depends on the link's heading in the world.
"""

import math
from dataclasses import dataclass

from workbench.arrays import Array, Records
from workbench.errors import WorkbenchError, require_non_negative, unknown
from workbench.jit import kernel
from workbench.robot.dynamics import centre_jacobians
from workbench.robot.model import GRAVITY

GROUNDS = ("friction", "wheels")


@dataclass(frozen=True)
class Ground:
    """Coulomb friction along a link and across it.

    The `model` "friction" applies it to each link as a force. With "wheels" the robot rolls:
    `mu_across` is the grip of its tyres, and `mu_along` comes from the friction in its axles.
    """

    model: str = "friction"
    mu_along: float = 0.05
    mu_across: float = 0.3

    def __post_init__(self) -> None:
        if self.model not in GROUNDS:
            raise unknown("ground", self.model, GROUNDS)
        require_non_negative(mu_along=self.mu_along, mu_across=self.mu_across)
        if self.model == "wheels" and self.mu_along > self.mu_across:
            raise WorkbenchError(
                "A wheel skids before mu_along can exceed mu_across. Lower it, or use "
                "ground=friction."
            )


@kernel
def add_friction(
    bodies: Records,
    q: Array,
    qd: Array,
    mu_along: float,
    mu_across: float,
    dt: float,
    jacobians: Array,
    torque: Array,
) -> None:
    """Add to each joint's `torque` what the friction under every body's centre gives it."""
    # PyBullet's speeds are those of the step just taken, so they belong with its middle pose.
    centre_jacobians(bodies, q - dt / 2 * qd, qd, jacobians)
    for i in range(len(bodies)):
        body, jacobian = bodies[i], jacobians[i]
        vx = vy = 0.0
        for j in range(len(q)):
            vx += jacobian[j, 0] * qd[j]
            vy += jacobian[j, 1] * qd[j]
        cos, sin, scale = body["frame"][0, 0], body["frame"][0, 1], -1 / (GRAVITY * dt)
        # What would stop the body within the step, in units of its weight, cut down to the grip.
        along, across = scale * (cos * vx + sin * vy), scale * (cos * vy - sin * vx)
        if mu_along <= mu_across:
            along, across = _within_grip(along, across, mu_along, mu_across)
        else:
            across, along = _within_grip(across, along, mu_across, mu_along)
        weight = body["mass"] * GRAVITY
        fx, fy = weight * (cos * along - sin * across), weight * (sin * along + cos * across)
        for j in range(len(q)):
            torque[j] += jacobian[j, 0] * fx + jacobian[j, 1] * fy


@kernel
def _within_grip(rolling: float, sideways: float, axle: float, tyre: float) -> tuple[float, float]:
    """The nearest force that a wheel can take: within its tyre's circle and its axle's limit."""
    size = math.hypot(rolling, sideways)
    shrink = tyre / size if size > tyre else 1.0
    if abs(rolling) * shrink <= axle:
        return rolling * shrink, sideways * shrink
    left = math.sqrt(tyre**2 - axle**2)
    return math.copysign(axle, rolling), min(max(sideways, -left), left)
