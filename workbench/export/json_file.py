"""A parameter file, which `--params` reads back."""

import contextlib

from workbench.errors import WorkbenchError
from workbench.export.assumptions import Assumptions, simulated_run
from workbench.runs.run import Run
from workbench.runs.storage import FORMAT, to_json


def json_file(run: Run, assumptions: Assumptions) -> str:
    best, parameters = run.best(), run.plan.parameters
    if run.plan.fixed and (simulated := simulated_run(run)):
        with contextlib.suppress(WorkbenchError):  # the assumptions say so
            parameters = simulated.scenario().parameters
    record = {
        "format": FORMAT,
        "scenario": run.source or None,
        "settings": run.settings,
        "cost": best.outcome.cost,
        "params": best.params,
        "units": {parameter.name: parameter.unit for parameter in parameters},
        "assumptions": assumptions.as_record(),
    }
    if assumptions.warnings:
        record["warning"] = " ".join(assumptions.warnings)
    return to_json(record, indent=2) + "\n"
