"""A run: the folder that records a tuning."""

import contextlib
import dataclasses
import importlib.metadata
import itertools
import os
import platform
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench import __version__
from workbench.display import Displayed
from workbench.errors import WorkbenchError, listed, warn
from workbench.inputs import substituting
from workbench.runs import migration
from workbench.runs.copies import Versions, make_copies, origin_of
from workbench.runs.log import Index, count_trials, read_trials
from workbench.runs.plan import Origin, Plan
from workbench.runs.result import Result, StoredVerdict, read_result, read_verdict, set_aside
from workbench.runs.standings import winner
from workbench.runs.storage import FORMAT, locked, read_json, to_json, write_json, writing
from workbench.runs.trial import Trial
from workbench.versions import RULES

if TYPE_CHECKING:
    from workbench.scenario.scenario import Scenario

MODEL_FOLDER = "model"  # in a hardware run: the plan and the inputs of the simulated run behind it
_LIBRARIES = ("pybullet", "numpy", "numba", "cmaes")


class Run(Displayed):
    """Opens a run folder to read it. That is safe while another process is writing it."""

    def __init__(self, path: str | Path, *, _scenario: "Scenario | None" = None) -> None:
        if not isinstance(path, str | os.PathLike):
            raise WorkbenchError(f"A {type(path).__name__} is not a run. `wb.tune` makes one.")
        self.path, self._scenario = Path(path), _scenario
        if not is_run(self.path):
            raise WorkbenchError(
                f"{path} is not a run: it has no run.json. `workbench tune` makes one."
            )
        self.reload()
        if self.plan.scenario:
            self._versions().warn_of_changes()
        #: For a hardware run, the simulated one that it started from. It has a plan, and no trials.
        self.model = Run(self.path / MODEL_FOLDER) if is_run(self.path / MODEL_FOLDER) else None

    def reload(self) -> None:
        record = read_json(self.path / "run.json", "run")
        try:
            self._record = migration.plan_record(record)
            self.plan = Plan.from_record(self._record)
            ends = self.plan.parameters[0].name, self.plan.parameters[-1].name
        except (LookupError, TypeError, AttributeError) as error:
            raise WorkbenchError(f"{self.path / 'run.json'} is damaged: {error!r}.") from None
        #: Of the log, as far as it has been read. `whole_index` reads the rest.
        self.index = Index(self.path / "trials.jsonl", ends)

    def __repr__(self) -> str:
        facts = [self.name, f"{self.evaluations} of {self.plan.budget} trials"]
        with contextlib.suppress(WorkbenchError):  # it may have no result yet
            facts.append(f"best {self.plan.cost_label} {self.best_cost:.4g}")
            if missed := [name for name, met in self.requirements_met().items() if not met]:
                facts.append(f"misses {listed(missed)}")
            facts.append(str(self.verdict() or "unchecked"))
        return f"<Run {self.path}: {', '.join(facts)}>"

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
        return count_trials(self.path / "trials.jsonl")

    def trials(self) -> Iterator[Trial]:
        return (trial for trial, _ in read_trials(self.path / "trials.jsonl"))

    def whole_index(self) -> Index:
        deque(self.index.unread(), maxlen=0)
        return self.index

    def best(self) -> Trial:
        """The finished trial that ranks first: it meets the requirements, if any trial does."""
        return self.result().trial

    def result(self) -> Result:
        """The last confirmed one; until there is one, the search's leader."""
        if result := read_result(self.path):
            return result
        if not self.plan.scenario and (entry := winner(list(self.trials()))):
            return Result(entry.typical)
        index = self.whole_index()
        if ranked := index.ranked():
            return Result(index[ranked[0]])
        reason = index[0].outcome.reason if len(index) else None
        raise WorkbenchError(
            f"No trial of {self.path} has finished"
            + (f". The first one: {reason}" if reason else " yet.")
        )

    def verdict(self) -> StoredVerdict | None:
        """The stored verdict on the run's result, under whichever rules it was given."""
        verdict = read_verdict(self.path)
        return verdict if verdict and verdict.trial == self.best().number else None

    def requirements_met(self) -> dict[str, bool]:
        """One that today's rules have added to an earlier run is unmet until it has been tried."""
        metrics = self.best().outcome.metrics
        known = {name: value for name, value in metrics.items() if value is not None}
        met = {
            name: name in known and known[name] <= limit
            for name, limit in self.plan.requirements.items()
        }
        for name, limit in self.plan.minimums.items():
            is_endless = name in metrics and name not in known  # a margin; JSON has no infinity
            holds = is_endless or (name in known and known[name] >= limit)
            met[name] = met.get(name, True) and holds
        return met

    def scenario(self, *, strict: bool = False) -> "Scenario":
        """The scenario as it was tuned. A file that is lost warns, or if `strict`, raises."""
        from workbench.scenario.scenario import load

        origin = self._origin
        if self._scenario:
            self._versions().warn_of_changes()
            return self._scenario
        lost = [name for name in self._versions().lost if Path(name).is_absolute()]
        if strict and lost:
            raise WorkbenchError(
                f"Changed or missing since {self.path} was tuned: {', '.join(lost)}. The run has "
                "no copy that it can use. Restore the old version, or start a new run."
            )
        with self.own_inputs():
            self._scenario = load(origin.source, **origin.settings, **self.plan.fixed)
        return self._scenario

    @contextlib.contextmanager
    def own_inputs(self, but: Sequence[str | Path] = ()) -> Iterator[Origin]:
        """Within it, the origin's files are read as they were tuned, `but` for those named."""
        from workbench.robot.urdf.macros import allowing_unknown_arguments

        if not self._origin.source:
            raise WorkbenchError(
                f"{self.path} was tuned on a task that was made in memory, and has no copy of it. "
                "Its parameters and its verdict can be read, and exported as JSON."
            )
        versions = self._versions()
        versions.warn_of_changes()
        with substituting(versions.substitutes(but)), allowing_unknown_arguments():
            yield self._origin

    def warn_of_edits_in(self, scenario: "Scenario") -> None:
        """For a scenario that the user has named, and that is to take this run's parameters."""
        read = {each.path for each in scenario.inputs.read.values()}
        for path in self._versions().edited_files() if self.plan.scenario else ():
            if path in read:
                warn(f"This command names {path} itself, so it uses the edited version.")

    @property
    def source(self) -> str:
        """The scenario's name, or where its file is now, in the version that was tuned."""
        return str(self._versions().of_setting(self._origin.source)) if self.plan.scenario else ""

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the scenario was given, with files named as `source` is."""
        if not self.plan.scenario:
            return {}
        versions = self._versions()
        return {name: versions.of_setting(value) for name, value in self._origin.settings.items()}

    @property
    def is_out_of_date(self) -> bool:
        """Whether its trials were chosen and scored under other rules than today's."""
        return self._record["rules"] != RULES

    @property
    def hands_out_unrecorded(self) -> bool:
        return migration.hands_out_unrecorded(self._record)

    def copy_plan(self, folder: Path) -> None:
        """Store the plan and the inputs in `folder` too, as a run that has no trials."""
        scenario = self.scenario()
        way = os.path.relpath(folder.resolve(), self.path.resolve())
        origin = origin_of(scenario, os.path.normpath(Path(self._origin.folder, way)))
        with writing(folder):
            make_copies(folder, origin, scenario.inputs)
            plan = dataclasses.replace(self.plan, scenario=origin)
            write_json(folder / "run.json", self._record | _plan_keys(plan))

    # Only the process that holds the run's lock may call the rest.

    def replan(self, **changes: Any) -> None:
        """Change and store the plan."""
        self._store(self._record | _plan_keys(dataclasses.replace(self.plan, **changes)))

    def renew(self, plan: Plan) -> None:
        """Go on under today's rules, by this plan. What the earlier ones gave is set aside."""
        for name in ("run.json", "best.json"):
            set_aside(self.path / name, self._record["rules"])
        if plan.scenario:
            origin = origin_of(self.scenario(), plan.scenario.folder)
            plan = dataclasses.replace(plan, scenario=origin)
        self._store(_new_record(plan))

    def keep_inputs(self) -> None:
        """Make the copies that are lacking, as after a kill."""
        if self._scenario:
            make_copies(self.path, self._origin, self._scenario.inputs)

    def _store(self, record: dict[str, Any]) -> None:
        write_json(self.path / "run.json", record, durable=True)
        self._record = read_json(self.path / "run.json", "run")
        self.plan = Plan.from_record(self._record)

    @property
    def _origin(self) -> Origin:
        if not self.plan.scenario:
            raise WorkbenchError(f"{self.path} tunes real hardware: it has nothing to simulate.")
        return self.plan.scenario

    def _versions(self) -> Versions:
        return Versions(self.path, self._origin)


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
    """With a `scenario`, the run is a simulated one, and gets copies of its inputs."""
    if scenario:
        from workbench.runs.stored_task import recordable

        scenario = recordable(scenario, folder)
        plan = dataclasses.replace(plan, scenario=origin_of(scenario, str(folder.resolve())))
    record = _new_record(plan)
    try:
        to_json(record)
    except TypeError as error:
        raise WorkbenchError(f"A run's settings must be numbers, text or paths: {error}.") from None
    plan.new_optimizer()  # refuses a wrong optimiser or option before anything is written
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            write_json(vacant_folder(folder, "") / "run.json", record)
            if scenario and plan.scenario:
                make_copies(folder, plan.scenario, scenario.inputs)
    return Run(folder, _scenario=scenario)


def _new_record(plan: Plan) -> dict[str, Any]:
    versions = {"workbench": __version__, "python": platform.python_version()}
    versions |= {name: importlib.metadata.version(name) for name in _LIBRARIES}
    return {**_plan_keys(plan), "rules": RULES, "versions": versions}


def _plan_keys(plan: Plan) -> dict[str, Any]:
    return {"format": FORMAT, **dataclasses.asdict(plan)}
