"""What there is to show: a scenario, values for its parameters, and the machines to run them on."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from workbench.errors import warn
from workbench.parameters import Parameter, Params, checked
from workbench.runs.parameter_file import load_run_or_scenario
from workbench.runs.run import Run, is_run
from workbench.scenario.scenario import Scenario, load
from workbench.scenario.sources import Source
from workbench.sim.conditions import Conditions
from workbench.tasks.episode import Episode
from workbench.tasks.running.simulation import simulate
from workbench.tuning.objective import objective_of
from workbench.view.render.clip import Clip

_ROOM = 10  # a log slider reaches this many times its value, and this many times less


@dataclass(frozen=True, eq=False)
class Replay:
    scenario: Scenario
    params: Params
    untuned: Params
    plants: tuple[Conditions, ...]
    scored: float | None = None  # the cost that a run recorded for the episode of `params`
    run: Run | None = None  # that it is of

    @classmethod
    def of(cls, subject: Run | Scenario | Source, params: Params | None = None) -> "Replay":
        """A run's best parameters or a scenario's defaults, but for any that `params` replace."""
        if isinstance(subject, Run):
            replay = cls.of_run(subject)
        elif isinstance(subject, str | Path):
            replay = cls.named(str(subject), None, {})
        else:
            scenario = subject if isinstance(subject, Scenario) else load(subject)
            replay = cls.plain(scenario, scenario.defaults)
        if not params:
            return replay
        values = checked({**replay.params, **params}, replay.scenario.parameters)
        return replace(replay, params=values, scored=None)

    @classmethod
    def of_run(cls, run: Run) -> "Replay":
        """A run's best parameters, on the machines that scored them."""
        scenario, plants = run.scenario(), objective_of(run.plan).plants
        scored = None if run.plan.robust == "mean" else run.best_cost
        return cls(scenario, run.best_params, run.plan.start, plants, scored, run)

    @classmethod
    def named(cls, source: str, params: str | Path | None, settings: dict[str, Any]) -> "Replay":
        """From a run or a scenario. Other `params` or `settings` make it a plain episode."""
        if is_run(source) and not (params or settings):
            return cls.of_run(Run(source))
        scenario, values = load_run_or_scenario(source, params, settings)
        return cls.plain(scenario, values)

    @classmethod
    def plain(cls, scenario: Scenario, params: Params) -> "Replay":
        """In the scenario's own conditions."""
        untuned = {each.name: each.default for each in scenario.parameters}
        return cls(scenario, params, untuned, (scenario.conditions,))

    def on_excerpt(self) -> "Replay":
        """Of a long task, the part on which a search compares candidates."""
        task = self.scenario.task
        if task.for_search is task:
            return self
        return replace(self, scenario=replace(self.scenario, task=task.for_search), scored=None)

    @property
    def is_tuned(self) -> bool:
        return bool(self.run) or self.params != self.untuned

    @property
    def sliders(self) -> list[Parameter]:
        """Each parameter, with its value as the default, and bounds that leave room about it.

        A run's own bounds go first: those of a robust tuning are far from the scenario's.
        """
        searched = {each.name: each for each in self.run.plan.parameters} if self.run else {}
        return [
            with_room(searched.get(each.name, each), self.params[each.name])
            for each in self.scenario.parameters
        ]

    @property
    def where(self) -> str:
        """Words for the machine that `episode` picks, if it has a choice."""
        return f"worst of {len(self.plants)} plants" if len(self.plants) > 1 else ""

    def episode(self, params: Params | None = None) -> Episode:
        """The episode that decides the score: of several plants, that on the worst."""
        values = checked({**self.params, **(params or {})}, self.scenario.parameters)
        episodes = []
        for plant in self.plants:
            episodes.append(simulate(self.scenario.task, values, plant))
            if params is None and episodes[-1].cost == self.scored:  # so the rest are no worse
                break
        worst = max(episodes, key=lambda episode: episode.cost)
        if params is None and (drift := self.drift(worst)):
            warn(drift)
        return worst

    def drift(self, episode: Episode) -> str:
        """Words for it, if the episode of `params` is no longer the one that was scored."""
        if self.scored is None or math.isclose(episode.cost, self.scored, rel_tol=1e-3):
            return ""
        return (
            f"The episode shown costs {episode.cost:.4g}, not the {self.scored:.4g} that was "
            "scored: the scenario, workbench or a library has changed since."
        )

    def clip(self, episode: Episode, title: str = "") -> Clip:
        words = (title or self.scenario.name, self.where)
        return Clip.of(self.scenario.task, episode, ", ".join(filter(None, words)))

    def before_and_after(self) -> list[Clip]:
        return [
            self.clip(self.episode(self.untuned), "untuned"),
            self.clip(self.episode(), "tuned"),
        ]


def with_room(parameter: Parameter, value: float) -> Parameter:
    """Starting at `value`, with bounds that hold it.

    A gain on a log scale gets room on both sides. Other bounds move only for a value that is past
    them, since they are often those of a share or of a register.
    """
    lower, upper = parameter.lower, parameter.upper
    log = parameter.log and value >= 0
    if log and not parameter.whole:
        lower, upper = min(lower, value / _ROOM), max(upper, value * _ROOM)
    return replace(
        parameter, default=value, lower=min(lower, value), upper=max(upper, value), log=log
    )
