"""From a scenario and a user's wishes to the plan of a tuning."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from workbench.errors import WorkbenchError, unknown
from workbench.optimize import METHODS
from workbench.parameters import Parameter, Params, number
from workbench.runs.plan import Plan
from workbench.scenario.scenario import Scenario
from workbench.tasks.task import Task
from workbench.tuning.robust_start import designed_parameters
from workbench.verdict.margins import MARGIN_UNITS, has_margins
from workbench.verdict.plants import Corners, Plants, require_imperfections
from workbench.verdict.requirements import LOOP_UNITS, Requirements, requirements_for
from workbench.verdict.rules import PEAK_LIMIT, integrates, limits_for

ROBUST_MODES = ("worst", "mean")
ENGINES = ("auto", "pybullet")

Limits = Mapping[str, float | str] | Iterable[tuple[str, float | str]]
Bounds = Mapping[str, str | Sequence[float]]

# The search tries one pose on two plants, the verdict many: so it keeps to a part of each limit.
_RESERVE = {"rest_error": 0.4, "effort_swing": 0.5, "vibration": 0.5}
_CLOSE_SIGMA = 0.025  # of each range: the first steps from a start that is designed for the margins


def plan_tuning(
    scenario: Scenario,
    optimizer: str,
    budget: int | None,
    seed: int,
    options: Mapping[str, Any] | None = None,
    robust: bool | str = False,
    require: Limits | None = None,
    target: float | None = None,
    timeout: float | None = None,
    bounds: Bounds | None = None,
    engine: str = "auto",
) -> Plan:
    mode = "worst" if robust is True else robust or None
    if mode and mode not in ROBUST_MODES:
        raise unknown("kind of robust tuning", mode, ROBUST_MODES)
    if engine not in ENGINES:
        raise unknown("engine", engine, ENGINES)
    task, options = scenario.task.for_search, dict(options or {})
    wanted = requirements_for(
        task, require.items() if isinstance(require, Mapping) else require or ()
    )
    if mode:
        require_imperfections(scenario)
        allowed = Plants.of(scenario)
        plants, corners = allowed.for_tuning(), allowed.corners
    else:
        plants = [scenario.conditions]
        corners = Corners.of(plants)

    # The defaults for the harshest plant are a start that works on all of them.
    linear = has_margins(task, scenario.defaults)
    designed = bool(mode) and linear and task.tunes_gains
    if designed:
        peak = wanted.upper.get("sensitivity_peak", PEAK_LIMIT)
        parameters = designed_parameters(task, corners, scenario.fixed, peak)
    else:
        parameters = task.parameters(plants[0])
    free = [each for each in parameters if each.name not in scenario.fixed]
    if not free:
        raise WorkbenchError("There is nothing to tune: leave at least one parameter free.")
    ranges = {name: _range(name, value) for name, value in (bounds or {}).items()}
    free = _bounded(free, ranges, scenario.fixed)
    if designed and optimizer in METHODS and "sigma" in METHODS[optimizer].options:
        options.setdefault("sigma", _CLOSE_SIGMA)

    upper = wanted.upper
    if mode:
        start = {each.name: each.default for each in free} | scenario.fixed
        upper = _robust_limits(task, start, corners, wanted.upper)
    upper = _with_stability(Requirements(upper, wanted.lower), linear)
    on_the_loop = any(name in LOOP_UNITS for name in upper | wanted.lower)
    budget = scenario.budget if budget is None else budget
    return Plan(
        parameters=tuple(free),
        optimizer=optimizer,
        budget=budget,
        horizon=budget,
        seed=seed,
        options=options,
        fixed=scenario.fixed,
        target=target,
        timeout=timeout,
        cost_label=task.cost_label,
        plants=tuple(map(dataclasses.asdict, plants)),
        corners=tuple(map(dataclasses.asdict, corners.all if on_the_loop else ())),
        robust=mode,
        requirements=upper,
        minimums=wanted.lower,
        bounds=ranges,
        engine=engine,
    )


def _robust_limits(
    task: Task, start: Params, corners: Corners, required: dict[str, float]
) -> dict[str, float]:
    """The verdict's limits, as far as the parameters can change the outcome, and the user's own."""
    rules = limits_for(task, start, corners.light, required)
    limits = {name: rules[name] for name in ("chatter", "joint_chatter")}
    if task.is_arm and task.tunes_gains:
        if has_margins(task, start):
            limits["sensitivity_peak"] = rules["sensitivity_peak"]
        limits |= {name: float(f"{rules[name] * part:.2g}") for name, part in _RESERVE.items()}
        if not integrates(task, start):  # the most loaded pose is the worst for a steady sag
            limits["rest_error"] = float(f"{0.9 * rules['rest_error']:.2g}")
    return limits | required


def _with_stability(requirements: Requirements, linear: bool) -> dict[str, float]:
    """The upper limits. A margin means nothing unless the loop is stable too."""
    asked = [name for name in requirements.names if name in MARGIN_UNITS or name == "growth_rate"]
    if asked and not linear:
        raise WorkbenchError(
            f"{asked[0]} needs a loop that can be linearised: an arm under a built-in controller."
        )
    return ({"growth_rate": 0.0} if asked else {}) | requirements.upper


def _range(name: str, value: str | Sequence[float]) -> list[float]:
    ends = value.replace("..", ":").split(":") if isinstance(value, str) else value
    if not isinstance(ends, Sequence) or len(ends) != 2:
        raise WorkbenchError(f"Write the bounds of {name} as LOW:HIGH, not {value!r}.")
    low, high = (number(f"A bound of {name}", end) for end in ends)
    if low >= high:
        cure = f"--set {name}={low:g} holds it fixed" if low == high else "put the lower one first"
        raise WorkbenchError(f"The bounds of {name} are {low:g} and {high:g}: {cure}.")
    return [low, high]


def _bounded(
    parameters: list[Parameter], ranges: dict[str, list[float]], fixed: Params
) -> list[Parameter]:
    """A range for `kp` covers every `kp.J` that has none of its own."""
    known = dict.fromkeys(n for each in parameters for n in (_gain(each.name), each.name))
    for name in ranges.keys() - known:
        if name in fixed or name in map(_gain, fixed):
            raise WorkbenchError(f"{name} is held fixed by --set, so it takes no bounds.")
        raise unknown("parameter", name, known)
    bounded = []
    for each in parameters:
        low, high = (
            ranges.get(each.name) or ranges.get(_gain(each.name)) or (each.lower, each.upper)
        )
        start = min(max(each.default, low), high)
        bounded.append(Parameter(each.name, start, low, high, each.unit, each.log and low >= 0))
    return bounded


def _gain(name: str) -> str:
    return name.partition(".")[0]
