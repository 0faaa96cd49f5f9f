"""Tuning a scenario in simulation."""

import contextlib
import dataclasses
import functools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from workbench.parameters import Params
from workbench.runs.plan import Origin, Plan
from workbench.runs.run import Run, create_run, vacant_folder
from workbench.runs.trial import Outcome
from workbench.scenario.scenario import Scenario, load
from workbench.tuning.check import SHORT_CHECK, judge_of, store_verdict, warn_if_fragile
from workbench.tuning.confirmation import confirm
from workbench.tuning.hardware.ask_tell import retry_last
from workbench.tuning.hardware.trials import run_on_machine
from workbench.tuning.objective import Objective, default_timeout, evaluate, search_objective_of
from workbench.tuning.planning import Bounds, plan_tuning
from workbench.tuning.search import Progress, run_trials
from workbench.tuning.study import open_study
from workbench.workers.executor import Executor, Lost
from workbench.workers.launch import check_resources, open_executor


def tune(
    scenario: Scenario | str | Path,
    *,
    optimizer: str = "cma-es",
    budget: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    robust: bool | str = False,
    require: Mapping[str, float | str] | None = None,
    target: float | None = None,
    timeout: float | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    check: bool = True,
    bounds: Bounds | None = None,
    engine: str = "auto",
) -> Run:
    """Tune a scenario's parameters, and record every trial in the folder `out`.

    `budget` counts evaluations; the tuning ends sooner at a cost of `target`. `options` are the
    optimiser's. `robust` scores each candidate on several imperfect machines: True or "worst" for
    the worst case, or "mean". `require` puts limits on metrics: upper ones, or lower ones written
    as ">=45". `bounds` gives a parameter, or a gain of every joint, a (low, high) range. With
    `check`, a short robustness check follows, which warns of fragile gains. The search runs in
    compiled code where it can, unless `engine` is "pybullet".
    """
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    plan = plan_tuning(
        scenario, optimizer, budget, seed, options, robust, require, target, timeout, bounds, engine
    )
    check_resources(workers, timeout)
    run = start_run(scenario, plan, out)
    return resume(run, workers=workers, scheduler=scheduler, check=check)


def resume(
    run: Run | str | Path,
    *,
    budget: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    check: bool = True,
    retry: bool = False,
) -> Run:
    """Go on with an interrupted run, or extend one to a new total `budget`.

    With `retry`, a machine is first sent its last trial again, which was aborted or failed.
    """
    run = run if isinstance(run, Run) else Run(run)
    if retry:
        retry_last(run)
    carry_out(run, budget, workers, scheduler, check)
    warn_if_fragile(run)
    return run


def start_run(scenario: Scenario, plan: Plan, out: str | Path | None) -> Run:
    folder = vacant_folder(out, scenario.name)
    hashes = {str(name): each.fingerprint for name, each in scenario.inputs.read.items()}
    origin = Origin(scenario.name, scenario.source, scenario.given, hashes, str(folder.resolve()))
    return create_run(folder, dataclasses.replace(plan, scenario=origin), scenario)


def carry_out(
    run: Run,
    budget: int | None,
    workers: int | None,
    scheduler: str | None,
    check: bool,
    progress: Progress | None = None,
) -> None:
    """Make a run's remaining trials, and then, in simulation, confirm and check the result."""
    if not run.plan.scenario:
        run_on_machine(run, budget, progress)
        return
    scenario, objective = run.scenario(strict=True), search_objective_of(run.plan)
    timeout = run.plan.timeout or default_timeout(scenario, len(objective.plants))
    with contextlib.ExitStack() as stack:
        executor = stack.enter_context(open_executor(scenario.task, workers, timeout, scheduler))
        study = stack.enter_context(open_study(run, budget))
        run_trials(study, functools.partial(_outcomes, executor, objective), progress)
        run.best()  # raises if no trial finished
        if run.plan.timeout:  # it is for a trial of the search, and what follows may take longer
            patience = max(timeout, default_timeout(scenario, len(objective.plants)))
            executor = stack.enter_context(
                open_executor(scenario.task, workers, patience, scheduler)
            )
        judge = confirm(run, executor) if run.plan.rules > 1 else None
        if check and scenario.imperfections:
            judge = judge or judge_of(scenario, run.best_params, executor, run.plan)
            store_verdict(run, judge.verdict(SHORT_CHECK, seed=0, thorough=False))


def _outcomes(
    executor: Executor, objective: Objective, candidates: Sequence[Params], cutoff: float
) -> Iterator[Outcome | Lost]:
    return executor.map(evaluate, [(objective, params, cutoff) for params in candidates])
