"""How a run that was made under earlier rules goes on under today's."""

import contextlib
import dataclasses

import numpy as np

from workbench.errors import WorkbenchError, warn
from workbench.optimize import METHODS
from workbench.runs.migration import unrecorded_trial
from workbench.runs.plan import Plan, Restart
from workbench.runs.run import Run
from workbench.runs.storage import read_json, write_json

_NEIGHBOURS = 20  # the best trials, whose spread is the size of the new search's first steps
_SIGMAS = 0.02, 0.15  # of each range: the least and the most for those steps


def renew(run: Run, budget: int) -> None:
    """The log stays as it is, and the optimiser begins afresh at the best trials so far."""
    plan = _for_simulation(run, budget) if run.plan.scenario else _for_machine(run, budget)
    run.renew(plan)
    warn(
        f"{run.path} was made by an earlier release. Its {run.evaluations} trials stay as they "
        "are, and it goes on from the best of them under today's rules."
    )


def _for_simulation(run: Run, budget: int) -> Plan:
    from workbench.tuning.planning import replanned  # the simulator is slow to import

    plan = replanned(run.scenario(), run.plan)
    return dataclasses.replace(plan, restart=_restart(run, len(run.whole_index()), budget))


def _for_machine(run: Run, budget: int) -> Plan:
    """Measured costs hold under any rules, and a trial that is handed out stays the next one."""
    plan, trials, file = run.plan, list(run.trials()), run.path / "pending.json"
    if run.model:
        with contextlib.suppress(WorkbenchError):  # the run says so if it needs the model
            run.model.copy_plan(run.model.path)
    is_unknown = False
    if run.hands_out_unrecorded and len(trials) < plan.budget:
        if params := unrecorded_trial(plan, trials):
            write_json(file, {"trial": len(trials), "params": params}, durable=True)
        is_unknown = not params
    if plan.optimizer in METHODS and METHODS[plan.optimizer].learner:
        return plan
    is_pending = file.exists() and read_json(file, "pending trial").get("trial") == len(trials)
    restart = _restart(run, len(trials) + 1 if is_pending else len(trials), budget)
    return dataclasses.replace(plan, restart=dataclasses.replace(restart, must_ask=is_unknown))


def _restart(run: Run, trial: int, budget: int) -> Restart:
    plan, index = run.plan, run.whole_index()
    best = [index[number].params for number in index.ranked()[:_NEIGHBOURS]]
    options = {}
    if len(best) > 1 and plan.optimizer in METHODS and "sigma" in METHODS[plan.optimizer].options:
        points = [[each.fraction(params[each.name]) for each in plan.parameters] for params in best]
        spread = float(np.clip(np.std(points, axis=0).mean(), *_SIGMAS))
        options["sigma"] = min(spread, float(plan.options.get("sigma") or 1))
    return Restart(
        trial=trial,
        start=run.best_params if best else plan.start,
        horizon=budget - trial if budget > trial else plan.horizon,
        options=options,
    )
