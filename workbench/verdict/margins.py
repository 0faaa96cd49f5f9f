"""Stability and margins of a linearised loop, for each joint, at its worst."""

import functools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.control.joint_law import JointLaw, LinearGains
from workbench.parameters import Params
from workbench.robot.tree import state_order
from workbench.sim.blocks import assemble
from workbench.sim.conditions import Conditions
from workbench.tasks.capabilities import is_arm, known_law
from workbench.tasks.loop import loop_for, setup_for
from workbench.tasks.task import Task
from workbench.verdict.linear_loop import LinearLoop, LoopModel
from workbench.verdict.plants import Corners
from workbench.verdict.poses import poses_for

MARGIN_UNITS = {
    "sensitivity_peak": "",
    "phase_margin_deg": "°",
    "gain_margin_db": "dB",
    "bandwidth_hz": "Hz",
}
COARSE, FINE = 96, 400  # frequencies: for a search, and for a verdict
_GROWING = 1e-3  # 1/s. Rounding moves a free joint's double pole off the unit circle by less.
_ENDLESS = 1e6  # stands for an infinite margin in a trial's metrics, since JSON has no infinity
_TAKES_PART = 0.2  # of the largest joint's energy in a mode


@dataclass(frozen=True, eq=False)
class Margins:
    """Of one plant, at the worst of its poses and of the law's slopes."""

    figures: dict[str, Array]  # for each of MARGIN_UNITS, a value for each driven joint
    peak_hz: Array  # where each joint's sensitivity peaks
    pole: float  # the largest size of one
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
    return law.linearised(params, setup_for(task, plant)) if isinstance(law, JointLaw) else []


@functools.lru_cache(maxsize=8)
def loop_of(task: Task, plant: Conditions, corners: Corners, points: int) -> LinearLoop:
    poses = poses_for(task, corners)
    return LinearLoop(task, plant, poses.usual, poses.extreme, points)


def margins_of(task: Task, params: Params, plant: Conditions, corners: Corners) -> Margins:
    """The figures are of the usual poses, and the poles of the extreme ones too."""
    loop = loop_of(task, plant, corners, FINE)
    models = loop.models(params)
    sensitivity = np.concatenate([model.sensitivity() for model in models])
    figures = figures_of(sensitivity, loop.frequencies)
    peak_hz = loop.frequencies[np.abs(sensitivity).max(axis=0).argmax(axis=1)] / (2 * math.pi)

    cases = [(model, pose) for model in models for pose in range(len(loop.poses))]
    poles = [_largest_pole(*case) for case in cases]
    unstable: dict[str, float] = {}
    for k in np.argsort(poles):
        if _growth_rate(poles[k], loop):
            unstable |= _growing_joints(task, loop, *cases[k])
    lost = [joint in unstable for joint in loop.setup.joints]
    for name in ("phase_margin_deg", "gain_margin_db"):  # an unstable loop has none left
        figures[name] = np.where(lost, 0.0, figures[name])
    return Margins(figures, peak_hz, max(poles), _growth_rate(max(poles), loop), unstable)


def quick_margins(
    task: Task, params: Params, corners: Corners, names: Collection[str]
) -> dict[str, float]:
    """For a search: the worst joint's figures of these `names`, on the two hardest plants."""
    if set(names) <= {"sensitivity_peak"}:  # the others take several times as long
        return of_worst_joint({"sensitivity_peak": quick_peaks(task, params, corners)})
    responses = _quick_sensitivities(task, params, corners)
    return of_worst_joint(worst([figures_of(*response) for response in responses]))


def quick_peaks(task: Task, params: Params, corners: Corners, above: float = 0.0) -> Array:
    """Each joint's sensitivity peak on those plants, at frequencies `above` so many rad/s."""
    responses = _quick_sensitivities(task, params, corners)
    parts = [each[..., frequencies.searchsorted(above) :] for each, frequencies in responses]
    return np.max([np.abs(part).max(axis=(0, 2)) for part in parts], axis=0)


def _quick_sensitivities(
    task: Task, params: Params, corners: Corners
) -> Iterator[tuple[Array, Array]]:
    """Each with its frequencies."""
    loops = [
        loop_of(task, p, corners, COARSE) for p in dict.fromkeys((corners.light, corners.heavy))
    ]
    for loop in loops:
        for model in loop.models(params):
            yield model.sensitivity(), loop.frequencies


def quick_growth_rate(task: Task, params: Params, corners: Corners) -> float:
    """For a search: the growth rate in the two cases that are nearest to instability.

    A low sensitivity peak does not prove stability. Too much gain shows first on the light plant,
    and too little on the heavy one, at the pose where the slow poles grow fastest.
    """
    light, steep, pose = _highest_gain(task, params, corners)
    fast = _growth_rate(_largest_pole(steep, pose), light)
    heavy = loop_of(task, corners.heavy, corners, COARSE)
    pose = int(_slow_growth(heavy, linearised(task, params, corners.heavy)[-1]).argmax())
    return max(fast, _growth_rate(_largest_pole(heavy.models(params)[-1], pose), heavy))


def overdriven_joints(task: Task, params: Params, corners: Corners, gain: float) -> Array:
    """Which joints would oscillate above their natural frequency with `gain` times their gains."""
    loop, model, pose = _highest_gain(task, params, corners)
    growing = _growing_joints(task, loop, model.times(gain), pose)
    hertz = np.array([growing.get(joint, 0.0) for joint in loop.setup.joints])
    return 2 * math.pi * hertz > loop.setup.natural_frequency


def _highest_gain(
    task: Task, params: Params, corners: Corners
) -> tuple[LinearLoop, LoopModel, int]:
    """The light plant, its model of the highest gain, and the pose where its kd acts most."""
    loop = loop_of(task, corners.light, corners, COARSE)
    kd, n = linearised(task, params, corners.light)[0].kd, loop.driven
    crossovers = np.linalg.eigvals(loop.mobility[:, :n, :n] * kd).real.max(axis=1)
    return loop, loop.models(params)[0], int(crossovers.argmax())


def _slow_growth(loop: LinearLoop, gains: LinearGains) -> Array:
    """At each pose, the largest real part of a pole, were there no sampling and no lags."""
    n, free = loop.driven, len(loop.arm.damping)
    driven = np.eye(free, n)
    stiffness = loop.arm.stiffness + driven * (gains.kp + gains.kv) @ driven.T
    damping = np.diag(loop.arm.damping) + driven * gains.kd @ driven.T
    rates = np.zeros((len(loop.poses), 2 * free + n, 2 * free + n))
    q, v, integral = slice(free), slice(free, 2 * free), slice(2 * free, None)
    rates[:, q, v] = np.eye(free)
    rates[:, v, q], rates[:, v, v] = -loop.mobility @ stiffness, -loop.mobility @ damping
    rates[:, v, integral] = loop.mobility @ driven
    rates[:, integral, q] = -(driven * gains.ki).T
    rates[:, integral, integral] = -np.diag(gains.ki == 0).astype(float)  # idle: out of the way
    return np.linalg.eigvals(rates).real.max(axis=1)


def worst(figures: Sequence[dict[str, Array]]) -> dict[str, Array]:
    """Each joint's figures over several plants."""
    return {name: _worse(name)([each[name] for each in figures], axis=0) for name in figures[0]}


def of_worst_joint(figures: dict[str, Array]) -> dict[str, float]:
    return {name: min(float(_worse(name)(x)), _ENDLESS) for name, x in figures.items()}


def _worse(name: str) -> Callable[..., Array]:
    return np.max if name == "sensitivity_peak" else np.min


def _largest_pole(model: LoopModel, pose: int) -> float:
    return float(np.abs(np.linalg.eigvals(model.closed(pose))).max())


def _growth_rate(pole: float, loop: LinearLoop) -> float:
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


def _growing_joints(task: Task, loop: LinearLoop, model: LoopModel, pose: int) -> dict[str, float]:
    poles, modes = np.linalg.eig(model.closed(pose))
    joints: dict[str, float] = {}
    names = [joint.name for joint in state_order(task.robot)]
    for k in np.argsort(np.abs(poles)):
        if _growth_rate(abs(poles[k]), loop):
            energy = model.arm.energies(pose, modes[:, k])
            hertz = float(abs(np.angle(poles[k]))) / (2 * math.pi * loop.setup.dt)
            joints |= {
                names[i]: hertz for i in np.flatnonzero(energy >= _TAKES_PART * energy.max())
            }
    return joints
