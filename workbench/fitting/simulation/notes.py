"""What a fit by simulation left out or could not determine, and what to record next."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from workbench.arrays import Array
from workbench.errors import listed
from workbench.fitting.simulation.findings import Estimate
from workbench.fitting.simulation.result import Simulated, mean_errors
from workbench.fitting.simulation.takes import Take
from workbench.robot.model import Robot
from workbench.verdict.servos import limits_of_registers

_OFTEN = 0.01  # of the readings


def on_selection(used: Sequence[Take], every: Sequence[Take]) -> Iterator[str]:
    part, whole = (sum(take.duration for take in takes) for takes in (used, every))
    if part < 0.95 * whole:
        yield f"The fit uses {part:.0f} s of the logs' {whole:.0f} s, chosen from all over them."


def on_contacts(simulated: Sequence[Simulated], free: Sequence[Take]) -> Iterator[str]:
    """`free` are the same takes, without what was held."""
    counted = sum(each.take.counts.sum(axis=0) for each in simulated)
    shares = (counted - sum(take.counts.sum(axis=0) for take in free)) / np.maximum(counted, 1)
    pairs = zip(free[0].robot.driven, shares, strict=True)
    if held := [f"{joint.name} for {share:.0%}" for joint, share in pairs if share > _OFTEN]:
        rest = [replace(each, take=take) for each, take in zip(simulated, free, strict=True)]
        yield (
            f"Something held {listed(held)} of the time: a stop, an object, or the servo's own "
            "protection. The fit passes over that, but the errors count it. Without it, the error "
            f"on the fitted logs is {1000 * mean_errors(rest).after:.1f} mrad."
        )


def on_undetermined(estimate: Estimate, takes: Sequence[Take], moving: Array) -> Iterator[str]:
    robot, _ = estimate.unknowns.model(estimate.x)
    joints = range(len(robot.driven))
    if still := [robot.driven[i].name for i in joints if not moving[i]]:
        yield f"{listed(still)} hardly moved, and has the figures that the other joints share."
    fields = estimate.unknowns.priors
    if vague := [f for f in fields if all(estimate.status(f, i) != "measured" for i in joints)]:
        yield f"The logs could not determine {', '.join(vague)}."
    if robot.has_servos and _share_at_full_duty(robot, takes) < _OFTEN:
        yield (
            "The servos hardly reach their full voltage, so the logs fix only the product of "
            "stall_torque and p_scale. Do not count on that torque."
        )
    yield "Logs without efforts cannot weigh the links, which keep their masses."


def on_gains(robot: Robot) -> list[str]:
    return limits_of_registers(robot)


def _share_at_full_duty(robot: Robot, takes: Sequence[Take]) -> float:
    scales = np.array([joint.p_scale for joint in robot.driven])
    gains = [scales * take.settings["P"] * take.settings["enable"] for take in takes]
    duties = [gain * np.abs(take.goal - take.q) for gain, take in zip(gains, takes, strict=True)]
    return float(np.mean(np.concatenate(duties) > 1))
