"""The verdict on a run's result, or on any parameters, and its place in the run."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path

from workbench.errors import WorkbenchError, require_non_negative, require_positive, warn
from workbench.parameters import Params, checked
from workbench.runs.run import Run
from workbench.runs.storage import FORMAT, read_json, write_json
from workbench.scenario.scenario import Scenario
from workbench.tuning.objective import default_timeout
from workbench.verdict.judge import Judge, Progress
from workbench.verdict.plants import Corners, Plants, require_imperfections
from workbench.verdict.requirements import requirements_for
from workbench.verdict.rules import ADJUSTABLE, REVISION
from workbench.verdict.verdict import Verdict
from workbench.workers.executor import Executor
from workbench.workers.launch import open_executor

SHORT_CHECK = 12  # plants, at the end of every tuning


def check(
    run: Run | Scenario | str | Path,
    *,
    plants: int = 100,
    seed: int = 0,
    workers: int | None = None,
    params: Params | None = None,
    require: Mapping[str, float | str] | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """Judge a run's best parameters, or a loaded scenario's, on corner and random plants.

    `params` replace some or all of those, and `require` loosens a rule's limit, as in a tuning.
    `progress(done, total)` counts plants. The verdict on a run as it stands is stored in it.
    """
    require_positive(plants=plants)
    require_non_negative(seed=seed)
    if isinstance(run, Scenario):
        scenario, values, stored, required = run, run.defaults, None, {}
    else:
        stored = run if isinstance(run, Run) else Run(run)
        scenario, values, required = stored.scenario(), stored.best_params, stored.plan.requirements
    require_imperfections(scenario)
    values = checked(values | dict(params or {}), scenario.parameters)
    looser = requirements_for(scenario.task, (require or {}).items())
    if strangers := set(looser.upper) - set(ADJUSTABLE) | set(looser.lower):
        raise WorkbenchError(
            f"A check has no limit on {min(strangers)} to change. It takes upper limits on "
            f"{', '.join(ADJUSTABLE)}."
        )
    compiled = not stored or stored.plan.checks_may_compile
    with open_executor(scenario.task, workers, default_timeout(scenario)) as executor:
        judge = Judge(
            scenario.task, Plants.of(scenario), values, executor, required | looser.upper, compiled
        )
        if stored and not params and not require:
            return store_verdict(stored, judge, plants, seed, True, progress)
        return judge.verdict(plants, seed, True, progress=progress)


def judge_of(run: Run, params: Params, executor: Executor, corners: Corners | None = None) -> Judge:
    plan, scenario = run.plan, run.scenario()
    return Judge(
        scenario.task,
        Plants.of(scenario),
        params,
        executor,
        plan.requirements,
        plan.checks_may_compile,
        corners,
    )


def store_verdict(
    run: Run, judge: Judge, plants: int, seed: int, thorough: bool, progress: Progress | None = None
) -> Verdict:
    verdict = judge.verdict(plants, seed, thorough, run.best().number, progress)
    write_json(run.path / "check.json", {"format": FORMAT, **dataclasses.asdict(verdict)})
    return verdict


def stored_verdict(run: Run) -> Verdict | None:
    """The last check, if it was under today's rules, and of the parameters that are best now."""
    if not (run.path / "check.json").exists():
        return None
    record = read_json(run.path / "check.json", "check")
    if record.get("rules") != REVISION:
        return None
    try:
        verdict = Verdict(**{key: value for key, value in record.items() if key != "format"})
    except TypeError:
        raise WorkbenchError(f"{run.path / 'check.json'} is damaged: check again.") from None
    return verdict if verdict.trial == run.best().number else None


def warning_about(run: Run) -> str | None:
    """Why a run's parameters are not known to be fit for a machine."""
    if not run.plan.scenario:
        return "These parameters are unchecked: they were tried on a machine, but have no verdict."
    verdict = stored_verdict(run)
    if not verdict:
        is_outdated = (run.path / "check.json").exists()
        older = " Their stored verdict is out of date." if is_outdated else ""
        return f"These parameters are unchecked.{older} Run `workbench check` before you use them."
    return None if verdict.robust else f"This result is fragile: {'; '.join(verdict.reasons)}."


def warn_if_fragile(run: Run, with_reasons: bool = True) -> None:
    if (verdict := stored_verdict(run)) and not verdict.robust:
        reasons = f": {'; '.join(verdict.reasons)}" if with_reasons else ""
        is_current = run.plan.robust and run.plan.rules > 1
        has_fixed_margins = verdict.margins and not run.scenario().task.tunes_gains
        cure = "" if is_current or has_fixed_margins else " Tune again with --robust."
        warn(f"This result is fragile{reasons}.{cure}")
