"""Motion that never dies away at rest, and whether backlash or stiction is its cause.

No linear model shows either. So a long hold looks for the motion, and the same hold without the
suspect shows whether it is to blame.
"""

import copy
import functools
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array
from workbench.motion.trajectory import Trajectory
from workbench.parameters import Params
from workbench.robot.model import Joint
from workbench.sim.conditions import Conditions
from workbench.sim.linear_arm import LinearArm
from workbench.tasks.task import Task
from workbench.verdict.faults import Cure, Fault
from workbench.verdict.limits import Limits
from workbench.verdict.linear.margins import linearised
from workbench.verdict.linear.poses import pose_in_words
from workbench.verdict.manoeuvres import Manoeuvre, step_to

BACKLASH, STICTION = "backlash", "stiction"  # the drives' quantities, and the rules' names

_INTEGRAL_TIMES = 30  # in a hold: an integral takes several of them to break a joint away
_HOLD_LASTS = 15.0, 45.0  # s: the least, and the most
_SUSTAINED = 0.7  # of the swing in a hold's middle third, that is left in its last
_TURNS = 3  # from one end of the swing to the other, in those two
_UNSEEN = {"rad": 1e-6, "m": 1e-7}  # a swing below this, or below a few counts of the encoder
_COUNTS = 4
_NUDGE = {"rad": 0.002, "m": 0.0002}
_HARMLESS = 0.1  # of the limit on the error at rest: hunting within that is only noted
_INSIDE = 0.9  # of each joint's range, clear of the stops


class Cycle(NamedTuple):
    amplitude: float  # rad or m, at the encoder
    hertz: float


def may_cycle(task: Task, plant: Conditions) -> bool:
    return any(_suspects(joint) for joint in plant.applied_to(task.robot).driven)


def cycle_faults(
    task: Task, params: Params, plant: Conditions, limits: Limits, compiled: bool
) -> Iterator[Fault]:
    """One whose severity is below 1 is harmless: see `notes_on`."""
    joints = plant.applied_to(task.robot).driven
    suspects = frozenset(name for joint in joints for name in _suspects(joint))
    steps = [step_to(task.robot, task.poses[-1], task.timestep)]
    if BACKLASH in suspects:  # a load keeps the teeth together
        steps.append(step_to(task.robot, _least_loaded(task, plant), task.timestep))
    if STICTION in suspects:  # after a large step, a joint may creep onto its target and stay
        steps.append(step_to(task.robot, task.poses[-1], task.timestep, _NUDGE))
    for step in steps:
        cycles = functools.cache(functools.partial(_cycles, task, params, plant, compiled, step))
        for i, cycle in cycles(frozenset()).items():
            own = _suspects(joints[i])
            if not own or i in cycles(suspects):
                continue
            alone = [name for name in own if i in cycles(suspects - {name})]
            for name in alone or own:
                tolerated = _HARMLESS * limits.of_joints["rest_error"][i]
                yield _fault(name, joints[i], cycle, step.q[-1], cycle.amplitude / tolerated)


def explains(faults: Iterable[Fault], other: Fault) -> bool:
    """Whether one of them is the cause of another fault at rest, and so tells more."""
    causes = (each for each in faults if each.rule in (BACKLASH, STICTION))
    is_at_rest = other.rule in ("oscillates", "rest error")
    return is_at_rest and any(each.joint == other.joint for each in causes)


def notes_on(harmless: Collection[Fault]) -> list[str]:
    worst = max(harmless, key=lambda fault: fault.severity, default=None)
    return [f"{worst.joint}: {worst.what}. That is too little to be a fault"] if worst else []


def _fault(cause: str, joint: Joint, cycle: Cycle, pose: Array, size: float) -> Fault:
    motion = (
        f"at rest in the pose {pose_in_words(pose)} ({joint.name} keeps swinging by "
        f"±{cycle.amplitude:.2g} {joint.unit}, at {cycle.hertz:.2g} Hz)"
    )
    cure: Cure | str
    if cause == STICTION:
        cure = (
            "raise the gains on position and velocity, which shrinks it; or drop the integral "
            "(controller=pd), which leaves a steady error instead"
        )
        return Fault(cause, joint.name, f"hunting from stiction {motion}", cure, size)
    cure = (
        "close the loop on the motor's encoder (encoder=motor), or take up the backlash with a "
        "preload"
    )
    if joint.reads_motor:  # within the gap, the gains act on the bare rotor
        cure = Cure.LOWER
    # However small it is, the teeth hammer.
    return Fault(cause, joint.name, f"a limit cycle from backlash {motion}", cure, 1 + size)


def _suspects(joint: Joint) -> list[str]:
    has = {BACKLASH: joint.backlash > 0, STICTION: joint.has_stiction}
    return [name for name in has if has[name]]


def _cycles(
    task: Task,
    params: Params,
    plant: Conditions,
    compiled: bool,
    step: Trajectory,
    without: frozenset[str],
) -> dict[int, Cycle]:
    """Those of the driven joints, by their places, after the step, unless the loop diverges."""
    joints = list(task.robot.moving)
    for name in without:
        joints = [joint.with_range(name, 0.0, 0.0) for joint in joints]
    task = copy.copy(task)
    task.robot = task.robot.with_joints(joints) if without else task.robot
    hold = Manoeuvre("a step", task, step, _hold(task, params))
    episode = hold.run(params, plant, compiled)
    if episode.failure:
        return {}
    unseen = _COUNTS * (plant.encoder_step + 3 * plant.encoder_noise)
    positions, cycles = hold.at_encoders(episode), {}
    for i, joint in enumerate(task.robot.driven):
        if cycle := _cycle_in(positions[:, i], episode.trace.dt, unseen + _UNSEEN[joint.unit]):
            cycles[i] = cycle
    return cycles


def _cycle_in(positions: Array, dt: float, unseen: float) -> Cycle | None:
    _, middle, last = np.array_split(positions, 3)
    if np.ptp(last) < max(unseen, _SUSTAINED * np.ptp(middle)):
        return None
    late = np.concatenate([middle, last])
    swing = (late - late.min()) / np.ptp(late) - 0.5
    at_an_end = np.flatnonzero(np.abs(swing) > 0.15)
    turns = at_an_end[1:][np.diff(np.sign(swing[at_an_end])) != 0]
    if len(turns) < _TURNS:
        return None
    return Cycle(np.ptp(last) / 2, 1 / (2 * dt * np.diff(turns).mean()))


def _hold(task: Task, params: Params) -> float:
    laws = linearised(task, params, Conditions())
    times = [kp / ki for law in laws[:1] for kp, ki in zip(law.kp, law.ki, strict=True) if ki]
    return float(np.clip(_INTEGRAL_TIMES * max(times, default=0.0), *_HOLD_LASTS))


def _least_loaded(task: Task, plant: Conditions) -> Array:
    """A pose near the task's last, in which gravity loads the gears as little as it can."""
    from scipy.optimize import least_squares  # slow to import

    joints = task.robot.driven
    lower, upper = np.transpose([joint.span for joint in joints])
    gap = (1 - _INSIDE) / 2 * (upper - lower)

    def load_at(pose: Array) -> Array:
        return LinearArm.at(task.robot, pose[None], task.timestep, plant).load[0, : len(joints)]

    start = np.clip(task.poses[-1], lower + gap, upper - gap)
    scale = np.abs(load_at(start))
    if scale.max() < 1e-9:
        return task.poses[-1]
    scale += 1e-3 * scale.max()
    bounds = lower + gap, upper - gap
    return np.array(
        least_squares(lambda q: load_at(q) / scale, start, bounds=bounds, max_nfev=30).x
    )
