"""A two-link arm with elastic gears, simulated from the textbook's equations alone."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

import workbench as wb
from workbench.fitting.logs.log import Log

MASSES, LENGTH, CENTRE, INERTIA = (3.0, 1.5), 0.4, 0.2, 0.03
SUBSTEPS, PERIOD, ENCODER_STEP = 4, 0.001, 2e-6


@dataclass(frozen=True)
class Gear:
    rotor: float
    stiffness: float
    damping: float
    backlash: float = 0.0
    viscous: float = 0.8
    coulomb: float = 0.5

    def effort(self, twist, rate):
        if abs(twist) < self.backlash / 2:
            return 0.0
        return (
            self.stiffness * (twist - math.copysign(self.backlash / 2, twist)) + self.damping * rate
        )


def mass_matrix(elbow):
    outer = INERTIA + MASSES[1] * CENTRE**2
    shared = MASSES[1] * LENGTH * CENTRE * math.cos(elbow)
    inner = INERTIA + MASSES[0] * CENTRE**2 + MASSES[1] * LENGTH**2
    return inner + outer + 2 * shared, outer + shared, outer


def link_accelerations(q, v, efforts, gravity):
    """At 0 the arm hangs straight down."""
    m11, m12, m22 = mass_matrix(q[1])
    swing = MASSES[1] * LENGTH * CENTRE * math.sin(q[1])
    outer = gravity * MASSES[1] * CENTRE * math.sin(q[0] + q[1])
    inner = gravity * (MASSES[0] * CENTRE + MASSES[1] * LENGTH) * math.sin(q[0])
    first = efforts[0] + swing * v[1] * (2 * v[0] + v[1]) - inner - outer
    second = efforts[1] - swing * v[0] ** 2 - outer
    determinant = m11 * m22 - m12**2
    return (m22 * first - m12 * second) / determinant, (m11 * second - m12 * first) / determinant


def simulate(gears, reference, gravity=9.81, noise=0.02):
    """Under PD on the motors' encoders, with a delay of one row. The log has both sides."""
    q, motor = reference[0].tolist(), reference[0].tolist()
    v, motor_v, efforts, seen = [0.0, 0.0], [0.0, 0.0], [0.0, 0.0], list(q)
    gains = [
        (900 * (g.rotor + m), 50 * (g.rotor + m / 2))
        for g, m in zip(gears, (0.6, 0.1), strict=True)
    ]
    rows, dt = [], PERIOD / SUBSTEPS
    speeds = np.gradient(reference, PERIOD, axis=0)
    for goal, speed in zip(reference.tolist(), speeds.tolist(), strict=True):
        before, seen = seen, [ENCODER_STEP * round(x / ENCODER_STEP) for x in motor]
        rows.append([q.copy(), seen, efforts])
        for _ in range(SUBSTEPS):
            through = [g.effort(motor[i] - q[i], motor_v[i] - v[i]) for i, g in enumerate(gears)]
            for i, change in enumerate(link_accelerations(q, v, through, gravity)):
                gear = gears[i]
                free = (
                    motor_v[i]
                    + dt * (efforts[i] - through[i] - gear.viscous * motor_v[i]) / gear.rotor
                )
                motor_v[i] = math.copysign(
                    max(0.0, abs(free) - dt * gear.coulomb / gear.rotor), free
                )
                v[i] += dt * change
                motor[i] += dt * motor_v[i]
                q[i] += dt * v[i]
        efforts = [
            kp * (goal[i] - seen[i]) + kd * (speed[i] - (seen[i] - before[i]) / PERIOD)
            for i, (kp, kd) in enumerate(gains)
        ]
    link, motors, effort = np.swapaxes(rows, 0, 1)
    effort = effort + np.random.default_rng(0).normal(0, noise, effort.shape)
    link = ENCODER_STEP * np.round(link / ENCODER_STEP)
    return Log(
        "log", PERIOD * np.arange(len(link)), link, effort, reference=reference, q_motor=motors
    )


@dataclass(frozen=True)
class Rig:
    """Its URDF has the links alone."""

    path: object
    gravity: float

    def sweep(self, duration=6):
        return wb.excite(self.path, sweep="2:80", duration=duration).trajectory.q

    def log(self, gears, reference=None, side="both"):
        log = simulate(
            [Gear(*g) for g in gears],
            self.sweep() if reference is None else reference,
            self.gravity,
        )
        return log if side == "both" else self.one_side(log, side)

    def one_side(self, log, side):
        return replace(log, q=log.q_motor if side == "motor" else log.q, q_motor=None)


@pytest.fixture
def rig(urdf):
    """`rig(level=True)` moves in a level plane, where gravity loads no gear."""

    def build(level=False):
        inertia = f"{INERTIA} {INERTIA} 0.002 0 0 0"
        limit = 'lower="-0.5" upper="2" effort="60" velocity="4"'
        path = urdf.write(
            urdf.link("upper", MASSES[0], f"0 0 {-CENTRE}", inertia),
            urdf.link("fore", MASSES[1], f"0 0 {-CENTRE}", inertia),
            urdf.joint("shoulder", "base", "upper", rpy=f"{level * math.pi / 2} 0 0", limit=limit),
            urdf.joint("elbow", "upper", "fore", xyz=f"0 0 {-LENGTH}", limit=limit),
        )
        return Rig(path, 0.0 if level else 9.81)

    return build
