"""Logs as unbroken stretches of motion, each with all that a simulation of it needs."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed, warn
from workbench.fitting.logs.log import Log
from workbench.robot.model import Robot
from workbench.robot.servos import REGISTERS, SERVOS

LEAST_TRAVEL = {"rad": 0.02, "m": 0.002}  # from end to end, of a joint that counts as moving

_GAP = 0.25  # s without a row, after which nothing is known of the goal
_LONGEST = 30.0  # s of a take, where there are too many to use them all
_SHORTEST = 0.5  # s
_SPIKE = 0.01  # rad or m: the least that a reading must stand out by


@dataclass(frozen=True, eq=False)
class Take:
    """Each signal is (rows, driven joints), but for `t` and `payload`."""

    name: str
    robot: Robot  # whose links it moved
    t: Array
    q: Array  # with each spike replaced by the median about it
    goal: Array
    settings: Mapping[str, Array]  # each of REGISTERS, and "enable"
    payload: Array  # kg
    counts: Array  # whether a reading counts towards an error

    @property
    def duration(self) -> float:
        return float(self.t[-1] - self.t[0])

    @property
    def travel(self) -> Array:
        """How far the joints have moved by each row, all together."""
        return np.abs(np.diff(self.q, axis=0, prepend=self.q[:1])).sum(axis=1).cumsum()

    def __getitem__(self, rows: slice) -> "Take":
        return replace(
            self,
            t=self.t[rows],
            q=self.q[rows],
            goal=self.goal[rows],
            settings={name: values[rows] for name, values in self.settings.items()},
            payload=self.payload[rows],
            counts=self.counts[rows],
        )

    def split(self, share: float) -> tuple["Take", "Take"]:
        """The first `share` of its motion; and the whole of it, in which only the rest counts."""
        cut = max(2, int(self.travel.searchsorted(share * self.travel[-1])))
        is_later = np.arange(len(self.t))[:, None] >= cut
        return self[:cut], replace(self, counts=self.counts & is_later)


def takes_of(logs: Sequence[Log], robot: Robot) -> list[Take]:
    """A register that a log does not give has its servo's usual value."""
    takes, assumed = [], set()
    for log in logs:
        goal = _goal(log, robot)
        settings = {"enable": np.nan_to_num(_setting(log, "enable"), nan=1.0)}
        for name in REGISTERS:
            values = _setting(log, name)
            if np.isnan(values).any():
                assumed.add(name)
                values = np.where(np.isnan(values), _usual(robot, name, log), values)
            settings[name] = _checked(values, name, robot, log)
        payload = np.nan_to_num(log.conditions.get("payload", np.zeros(len(log.t))))
        if payload.min() < 0:
            raise WorkbenchError(f"{log.name} has a payload below 0 kg.")
        q, is_spike = _without_spikes(log.q)
        counts = ~is_spike & (goal != log.q).any(axis=0)
        whole = Take(log.name, log.robot or robot, log.t, q, goal, settings, payload, counts)
        breaks = np.flatnonzero(np.diff(log.t) > max(_GAP, 3 * log.period)) + 1
        takes += [whole[a:b] for a, b in itertools.pairwise([0, *breaks, len(log.t)])]
    takes = [take for take in takes if take.duration >= _SHORTEST]
    if not takes:
        raise WorkbenchError(f"{_names(logs)} is too short: nothing lasts {_SHORTEST:g} s.")
    if not moving_joints(takes, robot).any():
        raise WorkbenchError(
            f"{_names(logs)} has no motion to fit: every joint stands still. Record one in which "
            "the joints move; `workbench excite` writes goals for that."
        )
    _warn_of_usual(robot, [name for name in ("P", "D") if name in assumed])
    return takes


def moving_joints(takes: Sequence[Take], robot: Robot) -> Array:
    ranges = np.max([np.ptp(take.q, axis=0) for take in takes], axis=0)
    return ranges > [LEAST_TRAVEL[joint.unit] for joint in robot.driven]


def logged_values(takes: Sequence[Take], register: str, joint: int) -> tuple[float, ...]:
    """Those that a joint's register had while its motor moved it; failing that, its lowest."""
    values: set[float] = set()
    for take in takes:
        column, is_on = take.settings[register][:, joint], take.settings["enable"][:, joint] > 0
        least = LEAST_TRAVEL[take.robot.driven[joint].unit]
        for value in np.unique(column[is_on]):
            if np.ptp(take.q[is_on & (column == value), joint]) > least:
                values.add(float(value))
    lowest = min(float(take.settings[register][:, joint].min()) for take in takes)
    return tuple(sorted(values or [lowest]))


def selection(takes: Sequence[Take], seconds: float) -> list[Take]:
    """About so many seconds at the most: lively ones, from all over, of every gain and load."""
    if sum(take.duration for take in takes) <= seconds:
        return list(takes)
    parts = [part for take in takes for part in _cut(take, min(_LONGEST, seconds / 8))]
    kinds = defaultdict(list)
    for part in parts:
        registers = (part.settings[name][0].tobytes() for name in REGISTERS)
        kinds[part.robot, round(part.payload[0], 2), *registers].append(part)
    chosen = []
    for alike in kinds.values():
        usual = np.median([part.travel[-1] for part in alike])
        lively = [part for part in alike if part.travel[-1] >= usual / 2]
        count = seconds / len(kinds) / np.mean([part.duration for part in lively])
        places = np.linspace(0, len(lively) - 1, min(max(1, round(count)), len(lively)))
        chosen += [lively[k] for k in places.round().astype(int)]
    return chosen


def _cut(take: Take, longest: float) -> list[Take]:
    ends = np.linspace(0, len(take.t), math.ceil(take.duration / longest) + 1).astype(int)
    return [take[first:last] for first, last in itertools.pairwise(ends)]


def _without_spikes(q: Array) -> tuple[Array, Array]:
    """A spike leaves the median of five readings by much more than the joint moves in a row."""
    middle = median_filter(q, size=(5, 1), mode="mirror")
    steps = np.abs(np.diff(q, axis=0, append=q[-1:]))
    is_spike = np.abs(q - middle) > _SPIKE + 3 * median_filter(steps, size=(9, 1), mode="mirror")
    return np.where(is_spike, middle, q), is_spike


def _goal(log: Log, robot: Robot) -> Array:
    """A log gives a joint that has no goal its own position for one."""
    goal = log.q if log.reference is None else log.reference
    is_lacking = (goal == log.q).all(axis=0) & (np.ptp(log.q, axis=0) > 0)
    if is_lacking.any():
        names = listed(j.name for j, lacks in zip(robot.driven, is_lacking, strict=True) if lacks)
        raise WorkbenchError(
            f"{log.name} has no goals of {names}, other than its positions. A fit without efforts "
            "needs the goals that were sent, as ref.JOINT, beside the measured q.JOINT."
        )
    return goal


def _setting(log: Log, name: str) -> Array:
    return log.conditions.get(name, np.full(log.q.shape, np.nan))


def _usual(robot: Robot, register: str, log: Log) -> list[int]:
    if register == "P" and not robot.has_servos:
        raise WorkbenchError(
            f"{log.name} has goals and positions but no efforts, so the fit must know the loop "
            f"that followed them. For a servo, add --set servo=NAME ({', '.join(SERVOS)}). For "
            "drives under a PD law, add --set P=KP --set D=KD, in N·m/rad and N·m·s/rad."
        )
    return [SERVOS[j.servo].usual[register] if j.is_servo else 0 for j in robot.driven]


def _warn_of_usual(robot: Robot, registers: Sequence[str]) -> None:
    joint = robot.driven[0]
    usual = SERVOS[joint.servo].usual if joint.is_servo else dict.fromkeys(registers, 0)
    if settings := [f"{name}={usual[name]}" for name in registers]:
        warn(
            f"The logs do not give {' or '.join(registers)}, so the fit takes the usual "
            f"{' and '.join(settings)}. If that is wrong, add --set {registers[0]}=VALUE."
        )


def _checked(values: Array, register: str, robot: Robot, log: Log) -> Array:
    for joint, column in zip(robot.driven, values.T, strict=True):
        largest = SERVOS[joint.servo].family.largest if joint.is_servo else math.inf
        is_wrong = (column < 0) | (column > largest) | (joint.is_servo & (column % 1 != 0))
        if is_wrong.any():
            wanted = f"a whole number from 0 to {largest}" if joint.is_servo else "0 or more"
            raise WorkbenchError(
                f"In {log.name}, the {register} of {joint.name} is {column[is_wrong][0]:g}, but "
                f"must be {wanted}."
            )
    return values


def _names(logs: Sequence[Log]) -> str:
    return listed((log.name for log in logs), 2)
