"""From a scenario and a user's wishes to the plan of a tuning."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, unknown, warn
from workbench.optimize import METHODS
from workbench.parameters import Parameter, Params, number
from workbench.runs.plan import Plan
from workbench.scenario.scenario import Scenario
from workbench.tasks.running.capabilities import is_arm, known_law, tunes_gains
from workbench.tasks.task import Task
from workbench.tuning.robust_start import designed_parameters
from workbench.verdict.limits import PEAK_LIMIT, integrating_joints, limits_for
from workbench.verdict.linear.margins import has_margins
from workbench.verdict.manoeuvres import REST_UNITS
from workbench.verdict.plants import Corners, Plants, require_imperfections
from workbench.verdict.requirements import LINEAR_UNITS, LOOP_UNITS, Requirements, requirements_for

ROBUST_MODES = ("worst", "mean")
ENGINES = ("auto", "pybullet")

Limits = Mapping[str, float | str] | Iterable[tuple[str, float | str]]
Bounds = Mapping[str, str | Sequence[float]]

# The search tries one pose on two plants, the verdict many: so it keeps to a part of each limit.
_RESERVE, _ERROR_RESERVE, _SAG_RESERVE = 0.5, 0.4, 0.9
_CLOSE_SIGMA = 0.025  # of each range: the first steps from a start that is designed for the margins


def plan_tuning(
    scenario: Scenario,
    optimizer: str | None,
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
    designed = bool(mode) and linear and tunes_gains(task) and not task.robot.has_servos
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
    optimizer = _optimizer_for(task, free, optimizer, options, bool(mode))
    if optimizer == "sqp" and budget is None:
        options.setdefault("until", "converged")
    if designed and optimizer in METHODS and "sigma" in METHODS[optimizer].options:
        options.setdefault("sigma", _CLOSE_SIGMA)

    upper, start = wanted.upper, {each.name: each.default for each in free} | scenario.fixed
    if task.shaping:
        upper = task.shaping.limits(start) | upper
    if mode:
        upper = _robust_limits(task, start, corners, upper)
    upper = _with_stability(Requirements(upper, wanted.lower), linear)
    on_the_loop = any(_kind(name) in LOOP_UNITS for name in upper | wanted.lower)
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


def obstacle_to_sqp(task: Task, parameters: Sequence[Parameter]) -> str | None:
    """Why that optimiser does not apply, if it does not."""
    if task.own_cost or not task.costs_each_joint or not is_arm(task):
        return "the cost is not a sum of the joints' own errors"
    if not known_law(task):
        return "the controller has no linear model"
    if any(parameter.whole for parameter in parameters):
        return "whole numbers have no gradient"
    if task.shaping:
        return "a shaper acts on all joints at once"
    return None


def _optimizer_for(
    task: Task, free: Sequence[Parameter], asked: str | None, options: dict[str, Any], robust: bool
) -> str:
    """A robust tuning's default is sqp, unless that does not apply or the options are CMA-ES's."""
    if asked not in (None, "sqp"):
        return asked
    obstacle = obstacle_to_sqp(task, free)
    if asked and obstacle:
        warn(f"sqp does not apply, since {obstacle}, so CMA-ES takes over.")
        options.pop("until", None)
    is_default = robust and options.keys() <= METHODS["sqp"].options.keys()
    return "sqp" if (asked or is_default) and not obstacle else "cma-es"


def replanned(scenario: Scenario, earlier: Plan) -> Plan:
    """An earlier release's plan, with the plants and the added requirements of today's rules."""
    lower = [(name, f">={limit!r}") for name, limit in earlier.minimums.items()]
    today = plan_tuning(
        scenario,
        earlier.optimizer,
        earlier.budget,
        earlier.seed,
        robust=earlier.robust or False,
        require=[*earlier.requirements.items(), *lower],
    )
    return dataclasses.replace(
        earlier,
        cost_label=today.cost_label,
        plants=today.plants,
        corners=today.corners,
        requirements=today.requirements,
        minimums=today.minimums,
    )


def _robust_limits(
    task: Task, start: Params, corners: Corners, required: dict[str, float]
) -> dict[str, float]:
    """The verdict's limits, as far as the parameters can change the outcome, and the user's own."""
    verdicts = limits_for(task, start, corners.light, required)
    limits = {name: verdicts.of_robot[name] for name in ("chatter", "joint_chatter")}
    if is_arm(task) and tunes_gains(task):
        if has_margins(task, start):
            limits["sensitivity_peak"] = float(verdicts.of_joints["sensitivity_peak"].max())
        # The most loaded pose is the worst for a steady sag, so that needs less in reserve.
        of_error = np.where(integrating_joints(task, start), _ERROR_RESERVE, _SAG_RESERVE)
        for name in REST_UNITS:
            share = of_error if name == "rest_error" else _RESERVE
            if name not in required:
                limits |= _by_joint(task, name, share * verdicts.of_joints[name])
    return limits | required


def _by_joint(task: Task, name: str, limits: Array) -> dict[str, float]:
    """The loosest limit for all the joints, and its own for each that has a tighter one."""
    rounded = [float(f"{limit:.2g}") for limit in limits]
    pairs = zip(task.robot.driven, rounded, strict=True)
    return {name: max(rounded)} | {f"{name}.{j.name}": x for j, x in pairs if x < max(rounded)}


def _with_stability(requirements: Requirements, linear: bool) -> dict[str, float]:
    """The upper limits. A margin means nothing unless the loop is stable too."""
    asked = [name for name in requirements.names if name in LINEAR_UNITS]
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
    known = dict.fromkeys(n for each in parameters for n in (_kind(each.name), each.name))
    for name in ranges.keys() - known:
        if name in fixed or name in map(_kind, fixed):
            raise WorkbenchError(f"{name} is held fixed by --set, so it takes no bounds.")
        raise unknown("parameter", name, known)
    bounded = []
    for each in parameters:
        low, high = (
            ranges.get(each.name) or ranges.get(_kind(each.name)) or (each.lower, each.upper)
        )
        if each.whole:
            low, high = max(math.ceil(low), 0), math.floor(high)
        if each.whole and high > each.upper:
            raise WorkbenchError(
                f"{each.name} can be tuned only up to {each.upper:g}, where its model is known to "
                "hold. To go further, fit a log that has the higher value."
            )
        start, log = min(max(each.default, low), high), each.log and low >= 0
        bounded.append(dataclasses.replace(each, default=start, lower=low, upper=high, log=log))
    return bounded


def _kind(name: str) -> str:
    return name.partition(".")[0]
