"""Stability and margins of a linearised loop, for each joint, at its worst."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Array
from workbench.control.firmware import Firmware
from workbench.control.joint_law import JointLaw, LinearGains
from workbench.parameters import Params
from workbench.robot.tree import state_order
from workbench.sim.blocks import assemble
from workbench.sim.conditions import Conditions
from workbench.tasks.running.capabilities import is_arm, known_law
from workbench.tasks.running.loop import loop_for, setup_for
from workbench.tasks.task import Task
from workbench.verdict.linear.linear_loop import FINE, LinearLoop, LoopModel, loops_at

MARGIN_UNITS = {
    "sensitivity_peak": "",
    "phase_margin_deg": "°",
    "gain_margin_db": "dB",
    "bandwidth_hz": "Hz",
}
_GROWING = 1e-3  # 1/s. Rounding moves a free joint's double pole off the unit circle by less.
_ENDLESS = 1e6  # stands for an infinite margin in a trial's metrics, since JSON has no infinity
_TAKES_PART = 0.2  # of the largest joint's energy in a mode


@dataclass(frozen=True, eq=False)
class Margins:
    """Of one plant, at the worst of its poses and of the law's slopes."""

    figures: dict[str, Array]  # for each of MARGIN_UNITS, a value for each driven joint
    peak_hz: Array  # (driven,): the frequency at which each joint's sensitivity peaks
    peak_poses: Array  # (driven, driven): and the pose
    pole: float  # the largest size of one
    pole_pose: Array  # (driven,): where that is
    growth_rate: float  # of its mode, in 1/s; 0 if the loop is stable
    unstable: dict[str, float]  # the joints that take part in a growing mode, with its Hz


def has_margins(task: Task, params: Params) -> bool:
    law, setup = known_law(task), setup_for(task, Conditions())
    return bool(law and is_arm(task) and law.block(params, setup).linear_models())


def left_out(task: Task, params: Params, plant: Conditions) -> list[str]:
    """The names of the loop's blocks that have no linear model, and that its margins ignore."""
    blocks = assemble(loop_for(task, params, plant), law=None)
    return [type(block).__name__ for block in blocks if not block.linear_models()]


def linearised(task: Task, params: Params, plant: Conditions) -> list[LinearGains]:
    """The PID gains between which the law acts, the steepest first. Empty if it is not known."""
    law = known_law(task)
    if isinstance(law, JointLaw | Firmware):
        return law.linearised(params, setup_for(task, plant))
    return []


def margins_of(task: Task, params: Params, plant: Conditions, poses: Array) -> Margins:
    """At `poses`, (any, driven)."""
    loops = loops_at(task, plant, poses, FINE)
    parts = [_margins_in(model) for loop in loops for model in loop.models(params)]
    parts.sort(key=lambda part: part.pole)
    unstable = {joint: hertz for part in parts for joint, hertz in part.unstable.items()}
    figures = worst([part.figures for part in parts])
    is_lost = [joint.name in unstable for joint in task.robot.driven]
    for name in ("phase_margin_deg", "gain_margin_db"):  # an unstable loop has none left
        figures[name] = np.where(is_lost, 0.0, figures[name])
    highest = np.argmax([part.figures["sensitivity_peak"] for part in parts], axis=0)
    return replace(
        parts[-1],
        figures=figures,
        peak_hz=np.array([parts[k].peak_hz[i] for i, k in enumerate(highest)]),
        peak_poses=np.array([parts[k].peak_poses[i] for i, k in enumerate(highest)]),
        unstable=unstable,
    )


def _margins_in(model: LoopModel) -> Margins:
    loop, sensitivity = model.arm.loop, model.sensitivity()
    size = np.abs(sensitivity)
    poles = np.array([largest_pole(model, pose) for pose in range(len(loop.poses))])
    unstable: dict[str, float] = {}
    for pose in poles.argsort():
        if growth_rate(poles[pose], loop):
            unstable |= growing_joints(model, pose)
    return Margins(
        figures=figures_of(sensitivity, loop.frequencies),
        peak_hz=loop.frequencies[size.max(axis=0).argmax(axis=1)] / (2 * math.pi),
        peak_poses=loop.poses[size.max(axis=2).argmax(axis=0)],
        pole=float(poles.max()),
        pole_pose=loop.poses[poles.argmax()],
        growth_rate=growth_rate(poles.max(), loop),
        unstable=unstable,
    )


def is_stable(task: Task, params: Params, plant: Conditions, poses: Array) -> bool:
    return not any(
        growth_rate(largest_pole(model, pose), loop)
        for loop in loops_at(task, plant, poses, points=2)
        for model in loop.models(params)
        for pose in range(len(loop.poses))
    )


def worst(figures: Sequence[dict[str, Array]]) -> dict[str, Array]:
    """Each joint's figures over several plants."""
    return {name: _worse(name)([each[name] for each in figures], axis=0) for name in figures[0]}


def of_worst_joint(figures: dict[str, Array]) -> dict[str, float]:
    return {name: min(float(_worse(name)(x)), _ENDLESS) for name, x in figures.items()}


def _worse(name: str) -> Callable[..., Array]:
    return np.max if name.startswith("sensitivity_peak") else np.min


def largest_pole(model: LoopModel, pose: int) -> float:
    return float(np.abs(np.linalg.eigvals(model.closed(pose))).max())


def growth_rate(pole: float, loop: LinearLoop) -> float:
    rate = math.log(pole) / loop.setup.dt if pole else 0.0
    return rate if rate > _GROWING else 0.0


def figures_of(sensitivity: Array, frequencies: Array) -> dict[str, Array]:
    """Each joint's worst figures, from sensitivities (cases, driven, frequencies).

    The gain margin is how far the gain may rise. It is infinite where the phase never crosses
    -180°, as the phase margin is where the gain never crosses 1.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        loop = 1 / sensitivity - 1
        loop[..., -1] = loop[..., -1].real  # at the Nyquist frequency, but for rounding
        size = np.log(np.abs(loop))
        phase = np.degrees(np.angle(-loop))  # 0 where the loop's own phase is -180°

        at_unit_gain = _at_crossings(size, np.abs(phase))
        phase_margin = np.where(np.isnan(at_unit_gain), np.inf, at_unit_gain).min(axis=-1)

        behind = (np.abs(phase[..., :-1]) < 90) | (np.abs(phase[..., 1:]) < 90)
        room = -_at_crossings(np.sin(np.radians(phase)), size) * 20 / math.log(10)
        gain_margin = np.where(behind & (room > 0), room, np.inf).min(axis=-1)

        follows = np.log(np.abs(1 - sensitivity))
        follows -= np.minimum(follows[..., :1], 0) + math.log(math.sqrt(0.5))
        falls = _at_crossings(follows, np.broadcast_to(np.log(frequencies), follows.shape))
        bandwidth = np.exp(np.nan_to_num(falls, nan=math.log(frequencies[-1])).min(axis=-1))
    return {
        "sensitivity_peak": np.abs(sensitivity).max(axis=(0, 2)),
        "phase_margin_deg": phase_margin.min(axis=0),
        "gain_margin_db": gain_margin.min(axis=0),
        "bandwidth_hz": bandwidth.min(axis=0) / (2 * math.pi),
    }


def _at_crossings(signal: Array, values: Array) -> Array:
    """`values`, interpolated where `signal` passes 0 between two neighbours; NaN elsewhere."""
    before, after = signal[..., :-1], signal[..., 1:]
    share = np.where(before * after <= 0, before / (before - after), np.nan)
    return values[..., :-1] + share * np.diff(values)


def growing_joints(model: LoopModel, pose: int) -> dict[str, float]:
    """The joints that take part in a growing mode at a pose, with its Hz."""
    loop = model.arm.loop
    poles, modes = np.linalg.eig(model.closed(pose))
    joints: dict[str, float] = {}
    names = [joint.name for joint in state_order(loop.task.robot)]
    for k in np.argsort(np.abs(poles)):
        if growth_rate(abs(poles[k]), loop):
            energy = model.arm.energies(pose, modes[:, k])
            hertz = float(abs(np.angle(poles[k]))) / (2 * math.pi * loop.setup.dt)
            joints |= {
                names[i]: hertz for i in np.flatnonzero(energy >= _TAKES_PART * energy.max())
            }
    return joints
