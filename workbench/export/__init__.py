"""A run's best parameters, in forms that a real machine can use."""

from collections.abc import Callable

from workbench.errors import unknown
from workbench.export.c_header import c_header
from workbench.export.gait_csv import gait_csv
from workbench.export.ros2_control import ros2_control
from workbench.runs.run import Run
from workbench.runs.storage import FORMAT, to_json
from workbench.tuning.check import warning_about


def _json(run: Run) -> str:
    """A parameter file, which `--params` reads back."""
    parameters = run.scenario().parameters if run.plan.fixed and run.source else run.plan.parameters
    record = {
        "format": FORMAT,
        "scenario": run.source or None,
        "settings": run.settings,
        "cost": run.best_cost,
        "params": run.best_params,
        "units": {parameter.name: parameter.unit for parameter in parameters},
    }
    if warning := warning_about(run):
        record["warning"] = warning
    return to_json(record, indent=2) + "\n"


FORMATS: dict[str, Callable[[Run], str]] = {
    "json": _json,
    "ros2-control": ros2_control,
    "c": c_header,
    "csv": gait_csv,
}


def export(run: Run, format: str = "json") -> str:
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    return FORMATS[format](run)
