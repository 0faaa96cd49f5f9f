"""Tuning a scenario in simulation."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from workbench.errors import warn
from workbench.parameters import Params
from workbench.robot.actuation.rotors import suggest_rotors
from workbench.runs.plan import Plan
from workbench.runs.result import write_result
from workbench.runs.run import Run, create_run, vacant_folder
from workbench.runs.trial import Outcome
from workbench.scenario.rotors import for_checking, for_robust_tuning
from workbench.scenario.scenario import Scenario, load
from workbench.scenario.sources import Source
from workbench.tuning.check import closing_check, judge_of, store_verdict, warn_if_fragile
from workbench.tuning.confirmation import confirm
from workbench.tuning.hardware.ask_tell import retry_last
from workbench.tuning.hardware.trials import run_on_machine
from workbench.tuning.objective import (
    Objective,
    default_timeout,
    evaluate,
    objective_of,
    search_objective_of,
    warm_up,
)
from workbench.tuning.planning import Bounds, plan_tuning
from workbench.tuning.search import Progress, run_trials
from workbench.tuning.study import open_study
from workbench.verdict.plants import Plants
from workbench.workers.executor import Executor, Lost
from workbench.workers.launch import check_resources, open_executor


def tune(
    scenario: Scenario | Source,
    *,
    optimizer: str | None = None,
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

    The `optimizer` is "cma-es", or for a robust tuning "sqp" wherever that applies.
    `budget` counts evaluations; the tuning ends sooner at a cost of `target`. `options` are the
    optimiser's. `robust` scores each candidate on several imperfect machines: True or "worst" for
    the worst case, or "mean"; it estimates any rotors that the robot lacks.

    `require` puts limits on metrics: upper ones, or lower ones written
    as ">=45". `bounds` gives a parameter, or a gain of every joint, a (low, high) range. With
    `check`, a short robustness check follows, which warns of fragile gains. The search runs in
    compiled code where it can, unless `engine` is "pybullet".
    """
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    if robust:
        scenario = for_robust_tuning(scenario)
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
    return create_run(vacant_folder(out, scenario.name), plan, scenario)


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
    check_resources(workers, None)
    scenario = run.scenario(strict=True)
    with contextlib.ExitStack() as stack:
        usual = default_timeout(scenario, len(run.plan.plants))

        @functools.cache
        def executor_of(scenario: Scenario, timeout: float) -> Executor:
            return stack.enter_context(open_executor(scenario.task, workers, timeout, scheduler))

        if run.plan.optimizer == "sqp" and not run.plan.timeout:
            # Opening its study imports SciPy, which leaves the workers time to get ready.
            items = [(objective_of(run.plan), run.plan.start, first) for first in (True, False)]
            executor_of(scenario, usual).warm_up(warm_up, items)
        study = stack.enter_context(open_study(run, budget))
        objective = search_objective_of(run.plan)
        executor = executor_of(scenario, run.plan.timeout or usual)
        try:
            run_trials(study, functools.partial(_outcomes, executor, objective), progress)
        finally:
            first = next(run.trials(), None)  # of the default parameters
            if first and first.outcome.status == "failed":
                suggest_rotors(scenario.task.robot)
        run.best()  # raises if no trial finished
        # The plan's timeout is for a trial of the search, and what follows may take longer.
        patient = max(run.plan.timeout or 0, usual)
        check = check and bool(Plants.of(scenario).ranges)
        _conclude(run, scenario, lambda each: executor_of(each, patient), check)


def _conclude(
    run: Run, scenario: Scenario, executor_of: Callable[[Scenario], Executor], check: bool
) -> None:
    """The last result and its verdict stay until both of the new ones are ready."""
    result, judge = confirm(run, scenario, executor_of(scenario))
    if not run.result().confirmed:
        write_result(run.path, run.plan.scenario, result)
    verdict = None
    if check:
        checked = for_checking(scenario)
        if not judge or checked is not scenario:
            judge = judge_of(checked, result.trial.params, executor_of(checked), run.plan)
        verdict = closing_check(run, judge, result.trial.number)
    write_result(run.path, run.plan.scenario, result)
    if verdict:
        store_verdict(run, verdict, result.trial.number)
    if result.chaos:
        warn(result.chaos)


def _outcomes(
    executor: Executor, objective: Objective, candidates: Sequence[Params], cutoff: float
) -> Iterator[Outcome | Lost]:
    return executor.map(evaluate, [(objective, params, cutoff) for params in candidates])
