"""The verdict on a run's result, or on any parameters, and its place in the run."""

import contextlib
import dataclasses
from collections.abc import Mapping
from pathlib import Path

from workbench.errors import WorkbenchError, require_non_negative, require_positive, warn
from workbench.parameters import Params, checked
from workbench.runs.plan import Plan
from workbench.runs.result import StoredVerdict, read_verdict, write_verdict
from workbench.runs.run import Run
from workbench.scenario.rotors import for_checking
from workbench.scenario.scenario import Scenario, load
from workbench.scenario.sources import Source
from workbench.tasks.running.capabilities import tunes_gains
from workbench.tuning.objective import default_timeout
from workbench.verdict.judge import Judge, Progress
from workbench.verdict.limits import limits_for
from workbench.verdict.plants import Corners, Plants, require_imperfections
from workbench.verdict.requirements import Requirements, requirements_for
from workbench.verdict.verdict import Verdict
from workbench.workers.executor import Executor
from workbench.workers.launch import open_executor

SHORT_CHECK = 12  # plants, at the end of every tuning
_FROM_A_FULL_CHECK = ("delay_margin", "gain_margin", "sensitivity", "hurts_most")


def check(
    run: Run | Scenario | Source,
    *,
    plants: int = 100,
    seed: int = 0,
    workers: int | None = None,
    params: Params | None = None,
    require: Mapping[str, float | str] | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """Judge a run's best parameters, or a scenario's or a task's, on corner and random plants.

    `params` replace some or all of those. `require` tightens or loosens the limits of the rules,
    in the forms of a tuning's. `progress(done, total)` counts plants. The verdict on a run as it
    stands is stored in it, unless it has a fuller one.
    """
    if not isinstance(run, Run | Scenario | str | Path):
        run = load(run)
    if isinstance(run, Scenario):
        scenario = run.suiting(params or {})
        values = scenario.defaults | dict(params or {})
        return full_check(scenario, values, None, plants, seed, workers, require, progress)
    run = run if isinstance(run, Run) else Run(run)
    best = run.best()
    values = best.params | dict(params or {})
    verdict = full_check(run.scenario(), values, run.plan, plants, seed, workers, require, progress)
    return verdict if params or require else store_verdict(run, verdict, best.number)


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
    scenario = for_checking(scenario)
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
        scenario.task,
        plants,
        params,
        executor,
        limits=limits_for(task, params, corners.light, tuned_to, required),
        corners=corners,
        compiled=not plan or plan.may_compile,
        tuned_robustly=bool(plan and plan.robust),
    )


def closing_check(run: Run, judge: Judge, trial: int) -> Verdict | None:
    """The verdict at the end of a tuning, which is no shorter than the one that `trial` has.

    None if that one will do.
    """
    stored = _verdict_on(run, trial)
    if not stored:
        return judge.verdict(SHORT_CHECK, seed=0, thorough=False)
    if not stored.out_of_date and stored.plants >= SHORT_CHECK:
        return None
    return judge.verdict(max(SHORT_CHECK, stored.plants), seed=0, thorough=stored.thorough)


def store_verdict(run: Run, verdict: Verdict, trial: int) -> Verdict:
    """As the one on `trial`, unless the run has another result by now. A fuller one is added to."""
    verdict, stored = dataclasses.replace(verdict, trial=trial), _verdict_on(run, trial)
    keys = dataclasses.asdict(verdict)
    if stored and not stored.out_of_date and stored.plants > verdict.plants:
        warn(f"{run.path} keeps its fuller verdict, on {stored.plants} plants.")
        news = [] if stored.thorough else [*_FROM_A_FULL_CHECK]
        if stored.robust and not verdict.robust:  # more plants without a fault do not undo one
            news += ["robust", "reasons"]
        keys = stored.keys | {name: keys[name] for name in news}
    if trial == run.best().number:
        write_verdict(run.path, keys)
    return verdict


def stored_verdict(run: Run) -> Verdict | None:
    """The verdict on the run's result, if it was given under today's rules."""
    stored = run.verdict()
    if not stored or stored.out_of_date:
        return None
    try:
        return Verdict(**stored.keys)
    except TypeError:
        raise WorkbenchError(f"{run.path / 'check.json'} is damaged: check again.") from None


def warning_about(run: Run) -> str | None:
    """Why a run's parameters are not known to be fit for a machine."""
    if not run.plan.scenario:
        return "These parameters are unchecked: they were tried on a machine, but have no verdict."
    verdict, cure = run.verdict(), "Run `workbench check` before you use them."
    if not verdict:
        return f"These parameters are unchecked. {cure}"
    reasons = "; ".join(verdict.reasons)
    if verdict.out_of_date:
        found = f"{verdict} ({reasons})" if reasons else verdict
        return f"These parameters are unchecked. Their verdict is out of date: {found}. {cure}"
    return None if verdict.robust else f"This result is fragile: {reasons}."


def warn_if_fragile(run: Run, with_reasons: bool = True) -> None:
    if (verdict := stored_verdict(run)) and not verdict.robust:
        reasons = f": {'; '.join(verdict.reasons)}" if with_reasons else ""
        has_fixed_margins = verdict.margins and not tunes_gains(run.scenario().task)
        cure = "" if run.plan.robust or has_fixed_margins else " Tune again with --robust."
        warn(f"This result is fragile{reasons}.{cure}")


def _verdict_on(run: Run, trial: int | None) -> StoredVerdict | None:
    """One that is damaged counts as none, since checking again is its cure."""
    with contextlib.suppress(WorkbenchError):
        if (stored := read_verdict(run.path)) and stored.trial == trial:
            return stored
    return None
