"""A run: the folder that records a tuning."""

import dataclasses
import importlib.metadata
import itertools
import os
import platform
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench import __version__
from workbench.errors import WorkbenchError, warn
from workbench.inputs import fingerprint
from workbench.locations import DATA
from workbench.runs import format_1
from workbench.runs.plan import Plan
from workbench.runs.standings import winner
from workbench.runs.storage import (
    FORMAT,
    locked,
    read_json,
    read_trials,
    to_json,
    trial_from,
    write_json,
    writing,
)
from workbench.runs.trial import Trial

if TYPE_CHECKING:
    from workbench.scenario.scenario import Scenario

_LIBRARIES = ("pybullet", "numpy", "numba", "cmaes")


class Run:
    """Opens a run folder to read it. That is safe while another process is writing it."""

    def __init__(self, path: str | Path, *, _scenario: "Scenario | None" = None) -> None:
        self.path, self._scenario = Path(path), _scenario
        if not is_run(self.path):
            raise WorkbenchError(
                f"{path} is not a run: it has no run.json. `workbench tune` makes one."
            )
        self.reload()

    def reload(self) -> None:
        self._record = read_json(self.path / "run.json", "run")
        try:
            self.plan = Plan.from_record(self._record)
        except (KeyError, TypeError) as error:
            raise WorkbenchError(f"{self.path / 'run.json'} is damaged: {error!r}.") from None

    def __repr__(self) -> str:
        return f"Run({str(self.path)!r})"

    @property
    def name(self) -> str:
        return self.plan.scenario.name if self.plan.scenario else "hardware"

    @property
    def best_params(self) -> dict[str, float]:
        return self.best().params

    @property
    def best_cost(self) -> float:
        cost = self.best().outcome.cost
        assert cost is not None
        return cost

    @property
    def evaluations(self) -> int:
        log = self.path / "trials.jsonl"
        if not log.exists():
            return 0
        with log.open("rb") as file:
            return sum(line.endswith(b"\n") for line in file)

    def trials(self) -> Iterator[Trial]:
        return read_trials(self.path / "trials.jsonl")

    def best(self) -> Trial:
        """The finished trial that ranks first: it meets the requirements, if any trial does."""
        if (self.path / "best.json").exists():
            try:
                return trial_from(read_json(self.path / "best.json", "result"))
            except (KeyError, TypeError, ValueError) as error:
                raise WorkbenchError(
                    f"{self.path / 'best.json'} is damaged ({error!r}). Delete it: the trials "
                    "hold the same result."
                ) from None
        if not self.plan.scenario and (entry := winner(list(self.trials()))):
            return entry.typical
        finished = (trial for trial in self.trials() if trial.outcome.status == "finished")
        if best := min(finished, key=lambda trial: trial.outcome.score, default=None):
            return best
        reason = next((trial.outcome.reason for trial in self.trials()), None)
        raise WorkbenchError(
            f"No trial of {self.path} has finished"
            + (f". The first one: {reason}" if reason else " yet.")
        )

    def requirements_met(self) -> dict[str, bool]:
        metrics = self.best().outcome.metrics
        met = {name: metrics[name] <= limit for name, limit in self.plan.requirements.items()}
        for name, limit in self.plan.minimums.items():
            met[name] = met.get(name, True) and metrics[name] >= limit
        return met

    def scenario(self, *, strict: bool = False) -> "Scenario":
        """The run's scenario. If its files have changed, that warns, or if `strict`, raises."""
        from workbench.robot.urdf.macros import allowing_unknown_arguments
        from workbench.scenario.scenario import load

        if self._scenario:
            return self._scenario
        if not self.plan.scenario:
            raise WorkbenchError(f"{self.path} tunes real hardware: it has nothing to simulate.")
        if changed := ", ".join(self._changed_inputs()):
            problem = f"Changed or missing since {self.path} was tuned: {changed}."
            if strict:
                raise WorkbenchError(f"{problem} Restore the old version, or start a new run.")
            warn(f"{problem} Episodes may differ from those that were scored.")
        with allowing_unknown_arguments():
            self._scenario = load(self.source, **self.settings, **self.plan.fixed)
        return self._scenario

    @property
    def source(self) -> str:
        """The scenario's name, or its file as it can be found now."""
        return self._relocated(self.plan.scenario.source) if self.plan.scenario else ""

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the scenario was given, with files as they can be found now."""
        given = self.plan.scenario.settings if self.plan.scenario else {}
        return {name: self._relocated(value) for name, value in given.items()}

    def replan(self, **changes: Any) -> None:
        """Change and store the plan. Only the process that holds the run's Study may."""
        self.plan = dataclasses.replace(self.plan, **changes)
        write_json(self.path / "run.json", self._record | dataclasses.asdict(self.plan))

    def _changed_inputs(self) -> Iterator[str]:
        assert self.plan.scenario
        for name, expected in self.plan.scenario.inputs.items():
            path = DATA / self._relocated(name)
            if expected == format_1.SCRIPTS.get(name):
                continue
            if not path.exists() or fingerprint(path) != expected:
                yield str(path)

    def _relocated(self, value: Any) -> Any:
        """An input file that is gone may have moved together with the run."""
        origin = self.plan.scenario
        if not (origin and isinstance(value, str) and value in origin.inputs):
            return value
        if Path(value).exists() or not Path(value).is_absolute():
            return value
        moved = (self.path.resolve() / os.path.relpath(value, origin.folder)).resolve()
        return str(moved) if moved.exists() else value


def is_run(path: str | Path) -> bool:
    return os.path.isfile(Path(path, "run.json"))  # noqa: PTH113 (never raises)


def vacant_folder(out: str | Path | None, name: str) -> Path:
    """`out`, if a new run may go there; by default the first free runs/NAME-N."""
    if out is None:
        numbered = (Path("runs", f"{name}-{n}") for n in itertools.count(1))
        return next(path for path in numbered if not path.exists())
    if is_run(out):
        raise WorkbenchError(
            f"{out} already holds a run. Choose another --out, or go on with `workbench resume`."
        )
    path = Path(out)
    if path.exists() and (
        not path.is_dir() or any(not f.name.startswith(".") for f in path.iterdir())
    ):
        raise WorkbenchError(f"{out} is not an empty folder. Choose another --out.")
    return path


def create_run(folder: Path, plan: Plan, scenario: "Scenario | None" = None) -> Run:
    versions = {"workbench": __version__, "python": platform.python_version()}
    versions |= {name: importlib.metadata.version(name) for name in _LIBRARIES}
    record = {"format": FORMAT, **dataclasses.asdict(plan), "versions": versions}
    try:
        to_json(record)
    except TypeError as error:
        raise WorkbenchError(f"A run's settings must be numbers, text or paths: {error}.") from None
    plan.new_optimizer()  # refuses a wrong optimiser or option before anything is written
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            write_json(vacant_folder(folder, "") / "run.json", record)
    return Run(folder, _scenario=scenario)
