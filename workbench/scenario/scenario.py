"""A scenario with its settings applied, ready to run."""

import dataclasses
import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workbench.display import Displayed
from workbench.errors import WorkbenchError, describe, unknown, warn
from workbench.inputs import Inputs, gathering, input_file
from workbench.motion.trajectory import MAX_STEPS
from workbench.parameters import Parameter, checked, number
from workbench.robot.actuation.rotors import suggest_rotors, warn_of_estimates
from workbench.robot.drive import SETTINGS as DRIVE_SETTINGS
from workbench.robot.loading.settings import ESTIMATE, imposing
from workbench.scenario.in_memory import name_of
from workbench.scenario.settings import Setting, declared
from workbench.scenario.sources import Source, opened
from workbench.sim import blocks
from workbench.sim.conditions import IMPERFECTIONS, Conditions, Range, as_ranges
from workbench.sim.self_collision import warn_of_collision
from workbench.tasks.episode import Episode
from workbench.tasks.feasibility import shortfalls
from workbench.tasks.running.capabilities import can_compile
from workbench.tasks.running.simulation import simulate
from workbench.tasks.shaping.input_shaping import with_shaper
from workbench.tasks.task import Task
from workbench.tasks.tracking import step_response


@dataclass(frozen=True, eq=False)
class Scenario(Displayed):
    """Made by `load`."""

    name: str
    source: str  # a built-in name or an absolute path; empty if it was made in memory
    task: Task
    settings: dict[str, Any]  # every setting of the script, with its value
    units: dict[str, str]  # of the settings that declare one
    given: dict[str, Any]  # the settings and imperfections that the user gave
    parameters: tuple[Parameter, ...]
    fixed: dict[str, float]  # the parameters that the user gave, and those that are held
    conditions: Conditions  # of a plain episode: ideal, but for the imperfections given
    imperfections: dict[str, Range]  # of the real machine
    budget: int  # of a tuning, unless it is told
    inputs: Inputs  # the files that it was built from
    robust_settings: dict[str, Any] = dataclasses.field(default_factory=dict)  # for --robust

    @property
    def defaults(self) -> dict[str, float]:
        return {each.name: each.default for each in self.parameters} | self.fixed

    @functools.cached_property
    def with_robust_settings(self) -> "Scenario":
        """Built again with its script's ROBUST_SETTINGS, where the user has given no others."""
        if self.robust_settings.keys() <= self.given.keys():
            return self
        rebuilt = load(self.source, **self.robust_settings | self.fixed | self.given)
        return dataclasses.replace(rebuilt, imperfections=self.imperfections)

    def suiting(self, names: Iterable[str]) -> "Scenario":
        """Itself; or, for parameters that only its robust tuning has, the scenario of that."""
        strangers = set(names) - self.defaults.keys()
        is_robust = strangers and strangers <= self.with_robust_settings.defaults.keys()
        return self.with_robust_settings if is_robust else self

    def run(self, params: Mapping[str, float] | None = None) -> Episode:
        """One episode. Parameters that are left out keep their defaults."""
        if (suited := self.suiting(params or {})) is not self:
            return suited.run(params)
        values = checked(self.defaults | dict(params or {}), self.parameters)
        episode = simulate(self.task, values, self.conditions, rows=MAX_STEPS)
        if episode.failure:
            suggest_rotors(self.task.robot)
        return dataclasses.replace(episode, task=self.task)


def load(source: Source, /, **settings: Any) -> Scenario:
    """A built-in scenario by name, a script, or a URDF, xacro or MJCF file with a default task.

    In a program or a notebook it may also be a task, or a function like a script's `build`.

    Each keyword is a setting of the script or of the drives, an imperfection (a value or a range),
    a `filter`, a `shaper`, `step` (the size of a step to answer in place of the task), or a
    parameter to hold fixed.
    """
    is_estimating = str(settings.get("rotor_inertia")) == ESTIMATE
    with gathering() as inputs, opened(source, settings) as builder:
        choice = {key: settings.pop(key) for key in builder.choices if key in settings}
        known = declared(builder.build)
        if is_estimating:  # a script's own setting may take only numbers
            known.pop("rotor_inertia", None)
        given = {k: known[k].converted(v) for k, v in settings.items() if k in known}
        files = {k: _input(v) for k, v in given.items() if isinstance(v, Path)}
        drives = {k: v for k, v in settings.items() if k in DRIVE_SETTINGS and k not in known}
        task, drives = _built(builder.build, given | files, drives)
    given |= choice | drives
    if not isinstance(task, Task):
        function = f"`build` in {builder.source}" if builder.source else "The function"
        raise WorkbenchError(
            f"{function} must return a task, such as wb.Tracking, not {task!r:.60}."
        )
    if is_estimating and any(joint.lacks_rotor for joint in task.robot.driven):
        task = task.with_estimated_rotors()
        warn_of_estimates(task.robot)
    values = _defaults(known) | given | files
    rest = {key: value for key, value in settings.items() if key not in {*known, *drives}}
    for setting in [name for name in blocks.choices() if name in rest]:
        given[setting] = values[setting] = rest.pop(setting)
        task = task.with_blocks(blocks.chosen(setting, given[setting]))
    if "step" in rest:
        given["step"] = number("step", rest.pop("step"))
        task = step_response(task, given["step"])

    ranges = as_ranges({key: rest.pop(key) for key in IMPERFECTIONS if key in rest})
    given |= {key: low if low == high else [low, high] for key, (low, high) in ranges.items()}
    if "shaper" in rest:
        given["shaper"] = values["shaper"] = rest.pop("shaper")
        imperfections = task.imperfections | ranges
        task = with_shaper(task, given["shaper"], imperfections, is_placed="shaper_hz" in rest)
    conditions = _nearest_ideal(ranges)
    parameters = _parameters(task, conditions)
    _warn_about(task)
    others = [
        *dict.fromkeys([*known, *DRIVE_SETTINGS]),
        *builder.choices,
        *blocks.choices(),
        "shaper",
        "step",
        *IMPERFECTIONS,
    ]
    fixed = _fixed(rest, parameters, others)
    return Scenario(
        name=builder.name or name_of(task),
        source=builder.source,
        task=task,
        settings=values,
        units={name: setting.unit for name, setting in known.items() if setting.unit},
        given=given,
        parameters=parameters,
        fixed=fixed,
        conditions=conditions,
        imperfections=task.imperfections | ranges,
        budget=builder.budget,
        inputs=inputs,
        robust_settings=builder.robust_settings,
    )


def _built(
    build: Callable[..., Any], settings: dict[str, Any], drives: dict[str, Any]
) -> tuple[Any, dict[str, Any]]:
    """The task, and those of `drives` that it took. A controller's parameter keeps its own name."""
    with imposing(drives):
        task = build(**settings)
    if not drives or not isinstance(task, Task):
        return task, drives
    parameters = {parameter.name for parameter in _parameters(task, Conditions())}
    if parameters.isdisjoint(drives):
        return task, drives
    return _built(build, settings, {k: v for k, v in drives.items() if k not in parameters})


def _input(path: Path) -> Path:
    """A script may read a setting's file by itself. Of a folder, its reader knows what counts."""
    return path if path.is_dir() else input_file(path)


def _warn_about(task: Task) -> None:
    can_compile(task)  # says what a subclass has lost
    if task.trajectory:
        warn_of_collision(task.robot, task.trajectory.t, task.trajectory.q)
    for shortfall in shortfalls(task.robot, task.trajectory):
        if shortfall.serious:
            warn(f"No gains can follow this motion, since {shortfall.message}.")


def _defaults(settings: dict[str, Setting]) -> dict[str, Any]:
    return {name: setting.default for name, setting in settings.items()}


def _nearest_ideal(ranges: dict[str, Range]) -> Conditions:
    ideal = Conditions()
    values: dict[str, Any] = {
        name: high if name == "control_rate" else min(max(getattr(ideal, name), low), high)
        for name, (low, high) in ranges.items()
    }
    return dataclasses.replace(ideal, **values)


def _parameters(task: Task, conditions: Conditions) -> tuple[Parameter, ...]:
    try:
        parameters = tuple(task.parameters(conditions))
        names = [parameter.name for parameter in parameters]
    except WorkbenchError:
        raise
    except Exception as error:
        raise WorkbenchError(
            f"The controller must give a list of wb.Parameter: {describe(error)}"
        ) from error
    for name in {name for name in names if names.count(name) > 1}:
        raise WorkbenchError(f"Two parameters are called {name!r}: rename one.")
    return parameters


def _fixed(
    values: dict[str, Any], parameters: tuple[Parameter, ...], others: list[str]
) -> dict[str, float]:
    by_name = {parameter.name: parameter for parameter in parameters}
    fixed = {parameter.name: parameter.default for parameter in parameters if parameter.held}
    for name, value in values.items():
        if name not in by_name:
            raise unknown("setting or parameter", name, [*others, *by_name])
        fixed[name], parameter = number(name, value), by_name[name]
        if parameter.whole and (fixed[name] < 0 or not fixed[name].is_integer()):
            raise WorkbenchError(f"{name} takes a whole number from 0 up, not {value}.")
        switched_off = parameter.log and fixed[name] == 0
        if not switched_off and not parameter.lower <= fixed[name] <= parameter.upper:
            warn(f"{name}={value} is outside {parameter.lower:g} to {parameter.upper:g}.")
    return fixed
