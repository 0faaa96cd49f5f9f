"""Parameter values from a run, or a JSON or MJCF file, and the scenario that goes with them."""

import warnings
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError, listed, unknown
from workbench.files import read_text
from workbench.parameters import checked
from workbench.robot.load import as_written, is_robot_file
from workbench.robot.urdf.macros import allowing_unknown_arguments
from workbench.runs import migration
from workbench.runs.run import Run, is_run
from workbench.runs.storage import read_json
from workbench.scenario.catalogue import BUILT_IN
from workbench.scenario.scenario import Scenario, load
from workbench.scenario.sources import identify


def load_with_params(
    source: str, params: str | Path | None, settings: dict[str, Any]
) -> tuple[Scenario, dict[str, float]]:
    """A scenario and a value for each of its parameters, from `params` or else the defaults.

    Values that were tuned on this scenario bring the settings that they were tuned with, so that
    they give the same episode again. `settings` go before those, and before the values.
    """
    if params is None:
        scenario = load(source, **settings)
        return scenario, scenario.defaults
    if is_robot_file(Path(params)):
        scenario = load(source, **settings)
        return scenario, _gains_of_file(Path(params), scenario)
    run = _run_of(Path(params))
    values, tuned_on, stored = (run.best_params, run.source, run.settings) if run else _read(params)
    same = Path(tuned_on).name == Path(identify(source)[1]).name
    with nullcontext() if "xacro_args" in settings else allowing_unknown_arguments():
        scenario = load(source, **(stored if same else {}) | settings)
    if run:
        run.warn_of_edits_in(scenario)
    scenario = scenario.suiting(values)
    spelling = {name.casefold(): name for name in scenario.defaults}
    respelt = {
        name if name in scenario.defaults else spelling.get(name.strip().casefold(), name): value
        for name, value in values.items()
    }
    try:
        if len(respelt) < len(values):
            raise WorkbenchError("a parameter is given twice, in different letter cases.")
        return scenario, checked(respelt | scenario.fixed, scenario.parameters)
    except WorkbenchError as error:
        raise WorkbenchError(f"{params}: {error}") from None


def load_run_or_scenario(
    source: str, params: str | Path | None, settings: dict[str, Any]
) -> tuple[Scenario, dict[str, float]]:
    """As `load_with_params`, where `source` may also be a run, with its settings and its best."""
    if is_run(source):
        run = Run(source)
        files = [value for value in settings.values() if isinstance(value, str | Path)]
        with run.own_inputs(but=files) as origin:
            return load_with_params(origin.source, params or run.path, origin.settings | settings)
    if Path(source).is_dir() and source not in BUILT_IN:
        raise WorkbenchError(f"{source} is a folder with no run.json. Name a run or a scenario.")
    if (
        not Path(source).exists()
        and not Path(source).suffix
        and source.replace("_", "-") not in BUILT_IN
    ):
        raise WorkbenchError(f"{source} is not a run. {unknown('scenario', source, BUILT_IN)}")
    return load_with_params(source, params, settings)


def _gains_of_file(path: Path, scenario: Scenario) -> dict[str, float]:
    """Those of an MJCF file's position actuators, which have no integral."""
    with warnings.catch_warnings(action="ignore"):  # the scenario has given them
        robot, _ = as_written(read_text(path, "robot"), path)
    gains: dict[str, float] = {}
    for joint in robot.driven:
        if joint.gains:
            kp, kd = joint.gains
            gains |= {f"kp.{joint.name}": kp, f"ki.{joint.name}": 0.0, f"kd.{joint.name}": kd}
    if not gains:
        raise WorkbenchError(f"{path} has no position actuators to take gains from.")
    if missing := [name for name in scenario.defaults if name not in gains | scenario.fixed]:
        raise WorkbenchError(
            f"The actuators of {path} give each joint's kp and kd, but not {listed(missing, 3)}. "
            "Use a pd or pid controller, and give the rest with --set."
        )
    return {name: (gains | scenario.fixed)[name] for name in scenario.defaults}


def _run_of(path: Path) -> Run | None:
    """A best.json stands for its run, which knows where its inputs are now."""
    folder = path.parent if path.name == "best.json" and path.is_file() else path
    return Run(folder) if is_run(folder) else None


def _read(path: str | Path) -> tuple[dict[str, Any], str, dict[str, Any]]:
    """The values, the scenario that they were tuned on (or ""), and its settings."""
    data = migration.parameter_record(read_json(Path(path), "parameter"))
    if not isinstance(data.get("params"), dict):
        return data, "", {}
    settings = data["settings"] if isinstance(data.get("settings"), dict) else {}
    return data["params"], str(data.get("scenario", "")), settings
