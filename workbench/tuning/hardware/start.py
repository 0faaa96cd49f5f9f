"""Starting a run on a real machine."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.errors import WorkbenchError, warn
from workbench.optimize import METHODS
from workbench.optimize.methods.bayesian import FEW
from workbench.runs.plan import Plan
from workbench.runs.run import MODEL_FOLDER, Run, create_run, is_run, vacant_folder
from workbench.tuning.hardware.bounds_file import read_parameters
from workbench.tuning.hardware.program import program_here
from workbench.tuning.hardware.settings import DEFAULT_GRACE, Settings

if TYPE_CHECKING:
    from workbench.tuning.hardware.model import Model

_CAUTIOUS_SIGMA = 0.05  # of each range: CMA-ES's first steps away from another run's result


def start_hardware(
    start: str | Path,
    *,
    out: str | Path | None = None,
    optimizer: str | None = None,
    options: Mapping[str, Any] | None = None,
    budget: int = 100,
    seed: int = 0,
    target: float | None = None,
    timeout: float | None = None,
    program: str | Sequence[str] | None = None,
    repeats: int | None = None,
    grace: float = DEFAULT_GRACE,
    prior: bool = True,
    stability_check: bool = True,
) -> Run:
    """A new run, from a JSON file of parameters and bounds or from another run's best.

    The last `repeats` trials of the `budget` try the best again. A `program` that is stopped has
    `grace` seconds to make the machine safe. If there is a simulation behind `start`, it guides
    the search (`prior`) and withholds dangerous candidates (`stability_check`).
    """
    options, fixed, simulated, model = dict(options or {}), {}, None, None
    optimizer = optimizer or _default_optimizer(budget, options)
    prior = prior and optimizer in METHODS and METHODS[optimizer].learner is not None
    folder = vacant_folder(out, "hardware")
    command = None if program is None else program_here(program)
    if is_run(start):
        earlier = Run(start)
        best, fixed = earlier.best_params, earlier.plan.fixed
        parameters = [dataclasses.replace(p, default=best[p.name]) for p in earlier.plan.parameters]
        simulated = _simulated_behind(earlier)
        model = _model_of(simulated) if simulated and (prior or stability_check) else None
        if model and stability_check:
            parameters = model.safe_start(parameters)
        if "sigma" in _options_of(optimizer):
            options.setdefault("sigma", _CAUTIOUS_SIGMA)
    else:
        parameters = read_parameters(Path(start))

    settings = Settings(repeats, grace, prior and bool(model), stability_check and bool(model))
    if repeats and repeats >= budget:
        raise WorkbenchError(f"The repeats are part of the budget: give fewer than {budget}.")
    plan = Plan(
        tuple(parameters),
        optimizer,
        budget=budget,
        horizon=budget - settings.repeats_in(budget),
        seed=seed,
        options=options,
        fixed=fixed,
        target=target,
        timeout=timeout,
        program=command,
        hardware=dataclasses.asdict(settings),
    )
    create_run(folder, plan)
    if simulated:  # which may then be deleted
        simulated.copy_plan(folder / MODEL_FOLDER)
    return Run(folder)


def _options_of(optimizer: str) -> set[str]:
    return set(METHODS[optimizer].options) if optimizer in METHODS else set()


def _default_optimizer(budget: int, options: Mapping[str, Any]) -> str:
    """The one whose options are given, or else the one that suits the budget."""
    for name in ("cma-es", "bayesian"):
        if _options_of(name) & set(options):
            return name
    return "bayesian" if budget <= FEW else "cma-es"


def _simulated_behind(run: Run) -> Run | None:
    """A simulated run is its own model, and a hardware run passes on the one that it had."""
    simulated = run if run.plan.scenario else run.model
    try:
        return simulated if simulated and simulated.scenario() else None
    except WorkbenchError as error:
        warn(f"No candidate is checked for stability, since the model does not load. {error}")
        return None


def _model_of(simulated: Run) -> "Model":
    from workbench.tuning.hardware.model import Model  # the simulator is slow to import

    return Model(simulated, wary=True)
