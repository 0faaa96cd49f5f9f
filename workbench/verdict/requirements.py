"""Requirements in an engineer's words: limits on an episode's metrics, and on the loop's."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real

from workbench.errors import WorkbenchError, require_non_negative, unknown, warn
from workbench.parameters import number
from workbench.tasks.running.capabilities import is_arm
from workbench.tasks.step_metrics import STEP_UNITS
from workbench.tasks.task import Task
from workbench.tasks.tracking import step_response
from workbench.verdict.linear.margins import MARGIN_UNITS
from workbench.verdict.manoeuvres import REST_UNITS

LINEAR_UNITS = MARGIN_UNITS | {"growth_rate": "1/s", "disk_margin": ""}
LOOP_UNITS = LINEAR_UNITS | REST_UNITS

#: An upper limit on one of these is a slip.
_ONLY_LOWER = ("phase_margin_deg", "gain_margin_db", "disk_margin")
MORE_IS_BETTER = (*_ONLY_LOWER, "bandwidth_hz", "speed", "distance", "travel", "fitness")
_UNSTABLE = 100.0  # so that an unstable loop ranks below any that only misses its limits

_SUFFIXES = {  # the factor to SI, and how the units of the metrics that it suits begin
    "%": (0.01, "of"),
    "s": (1.0, "s"),
    "ms": (1e-3, "s"),
    "rad": (1.0, "rad"),
    "mrad": (1e-3, "rad"),
    "deg": (math.pi / 180, "rad"),
    "m": (1.0, "m"),
    "mm": (1e-3, "m"),
}


@dataclass(frozen=True)
class Requirements:
    """Limits by the names of metrics, each in the metric's own unit."""

    upper: dict[str, float] = field(default_factory=dict)
    lower: dict[str, float] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return list(self.upper | self.lower)

    def without(self, metrics: Collection[str]) -> "Requirements":
        """Without those on these metrics, for any joint."""
        upper, lower = (
            {name: limit for name, limit in limits.items() if name.partition(".")[0] not in metrics}
            for limits in (self.upper, self.lower)
        )
        return Requirements(upper, lower)

    def violation(self, highest: Mapping[str, float], lowest: Mapping[str, float]) -> float:
        """0 where the metrics so far meet every limit. It grows with the ratios of the misses."""
        misses = [(highest[n] - x, x) for n, x in self.upper.items() if n in highest]
        misses += [(x - lowest[n], x) for n, x in self.lower.items() if n in lowest]
        missed = sum(math.log1p(by / (abs(limit) or 1.0)) for by, limit in misses if by > 0)
        unstable = "growth_rate" in self.upper and highest.get("growth_rate", 0) > 0
        return min(missed, 1e6) + _UNSTABLE * unstable


def requirements_for(task: Task, given: Iterable[tuple[str, float | str]]) -> Requirements:
    """Checked limits, from numbers or texts such as "5%" and "80 ms". ">=45" is a lower limit."""
    units = task.units | STEP_UNITS | (LOOP_UNITS if is_arm(task) else {})
    requirements = Requirements()
    for written, value in given:
        name = _name_of(written, task, units)
        text = str(value).strip()
        is_lower = text.startswith(">")
        example = f'--require "{name}>={text.lstrip("<= ")}", with the quotes'
        if name in _ONLY_LOWER and not is_lower:
            raise WorkbenchError(f"{name} takes a lower limit. Write {example}.")
        if name in MORE_IS_BETTER and not text.startswith((">", "<")):
            warn(f"{name}={text} asks for at most {text}. For at least that, write {example}.")
        limit = _in_own_unit(task, name, value if isinstance(value, Real) else text.lstrip("<>= "))
        require_non_negative(**{name: limit})
        (requirements.lower if is_lower else requirements.upper)[name] = limit
    if needs_step(task, requirements.names):
        step_response(task)  # raises where there is none
    return requirements


def _name_of(written: str, task: Task, known: Collection[str]) -> str:
    """A metric's name, or one such as `rest_error.elbow` for a joint's own figure at rest."""
    metric, dot, joint = written.strip().partition(".")
    metric = re.sub(r"[- ]", "_", metric.lower())
    if metric not in known or (dot and metric not in REST_UNITS):
        raise unknown("requirement", written, known)
    joints = [each.name for each in task.robot.driven]
    if dot and joint not in joints:
        raise unknown("driven joint", joint, joints)
    return metric + dot + joint


def needs_step(task: Task, names: Iterable[str]) -> bool:
    """Whether some of these metrics come from a step response that the task itself is not."""
    return any(name in STEP_UNITS and name not in task.units for name in names)


def unit_of(task: Task, metric: str) -> str:
    """Of an episode's metric, or of any other that a requirement may name."""
    if unit := task.unit_of(metric):
        return unit
    figure, _, name = metric.partition(".")
    unit = (STEP_UNITS | LOOP_UNITS).get(figure, "")
    joints = [joint for joint in task.robot.driven if name in ("", joint.name)]
    return unit.replace("rad", "m") if all(joint.unit == "m" for joint in joints) else unit


def _in_own_unit(task: Task, name: str, value: object) -> float:
    unit = unit_of(task, name)
    match = re.fullmatch(r"(.*[\d.])\s*([^\d.\s]+)", str(value))
    if not match:
        return number(name, value)
    if match[2].lower() == unit.lower() or (unit, match[2]) == ("°", "deg"):
        return number(name, match[1])
    if match[2] not in _SUFFIXES:
        return number(name, value)
    factor, suits = _SUFFIXES[match[2]]
    if unit.split(" ")[0] != suits:
        raise WorkbenchError(f"{name} cannot be in {match[2]}: its unit is {unit or 'none'}.")
    return factor * number(name, match[1])
