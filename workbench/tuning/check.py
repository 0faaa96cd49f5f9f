"""The verdict on a run's result, or on any parameters, and its place in the run."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path

from workbench.errors import WorkbenchError, require_non_negative, require_positive, warn
from workbench.parameters import Params, checked
from workbench.runs.plan import Plan
from workbench.runs.run import Run
from workbench.runs.storage import FORMAT, read_json, write_json
from workbench.scenario.scenario import Scenario
from workbench.tuning.objective import default_timeout
from workbench.verdict.judge import Judge, Progress
from workbench.verdict.limits import limits_for
from workbench.verdict.plants import Corners, Plants, require_imperfections
from workbench.verdict.requirements import Requirements, requirements_for
from workbench.verdict.verdict import Verdict
from workbench.versions import RULES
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

    `params` replace some or all of those. `require` tightens or loosens the limits of the rules,
    in the forms of a tuning's. `progress(done, total)` counts plants. The verdict on a run as it
    stands is stored in it.
    """
    if isinstance(run, Scenario):
        stored, scenario, values = None, run, run.defaults
    else:
        stored = run if isinstance(run, Run) else Run(run)
        scenario, values = stored.scenario(), stored.best_params
    values = values | dict(params or {})
    plan = stored.plan if stored else None
    verdict = full_check(scenario, values, plan, plants, seed, workers, require, progress)
    if stored and not params and not require:
        return store_verdict(stored, verdict)
    return verdict


def full_check(
    scenario: Scenario,
    params: Params,
    plan: Plan | None,
    plants: int,
    seed: int,
    workers: int | None,
    require: Mapping[str, float | str] | None,
    progress: Progress | None,
) -> Verdict:
    """`plan` is that of the tuning which the parameters come from, if they come from one."""
    require_positive(plants=plants)
    require_non_negative(seed=seed)
    require_imperfections(scenario)
    params = checked(params, scenario.parameters)
    required = requirements_for(scenario.task, (require or {}).items())
    with open_executor(scenario.task, workers, default_timeout(scenario)) as executor:
        judge = judge_of(scenario, params, executor, plan, required)
        return judge.verdict(plants, seed, thorough=True, progress=progress)


def judge_of(
    scenario: Scenario,
    params: Params,
    executor: Executor,
    plan: Plan | None,
    required: Requirements | None = None,
    corners: Corners | None = None,
) -> Judge:
    task, plants = scenario.task.for_search, Plants.of(scenario)
    corners = corners or plants.corners
    tuned_to = plan.requirements if plan else {}
    return Judge(
        task,
        plants,
        params,
        executor,
        limits=limits_for(task, params, corners.light, tuned_to, required),
        corners=corners,
        compiled=not plan or plan.checks_may_compile,
        tuned_robustly=bool(plan and plan.robust),
    )


def store_verdict(run: Run, verdict: Verdict) -> Verdict:
    """As the verdict on the run's best trial."""
    verdict = dataclasses.replace(verdict, trial=run.best().number)
    write_json(run.path / "check.json", {"format": FORMAT, **dataclasses.asdict(verdict)})
    return verdict


def stored_verdict(run: Run) -> Verdict | None:
    """The last check, if it was under today's rules, and of the parameters that are best now."""
    if not (run.path / "check.json").exists():
        return None
    record = read_json(run.path / "check.json", "check")
    if record.get("rules") != RULES:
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
        has_fixed_margins = verdict.margins and not run.scenario().task.tunes_gains
        cure = "" if run.plan.robust or has_fixed_margins else " Tune again with --robust."
        warn(f"This result is fragile{reasons}.{cure}")
