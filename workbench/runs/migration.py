"""The door: what earlier releases stored becomes today's format here, as it is read."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.parameters import values_at
from workbench.runs.plan import Plan
from workbench.runs.trial import Trial

Record = dict[str, Any]

# How the hashes of the released scenarios begin. Today's build the same tasks from their settings.
_RELEASED_SCRIPTS = (
    "02528b31fe92",
    "3b1c34a5b8be",
    "a2acf7cc08cc",
    "ac76e78b4bc8",
    "af17e84e7edd",
    "b786745df99a",
    "d678d7359c4e",
    "e64460cfe9bc",
)
_COMPILER_CACHES = (".pyc", ".nbi", ".nbc")
_CHANGED_SINCE_FORMAT_1 = ("ga", "hpga", "rfa", "rfa-pso")


def plan_record(record: Record) -> Record:
    """The content of a run.json."""
    if "rules" not in record:
        record = _plan_of_format_1(record)
    if record["format"] < 3:
        record = _plan_of_format_2(record)
    return record


def result_record(record: Record) -> Record:
    """The content of a best.json. Format 1 scored every trial in PyBullet."""
    return {"confirmed": record.get("format") == 1 or "start" in record} | record


def verdict_record(record: Record) -> Record:
    """The content of a check.json."""
    return record | {"rules": record.get("rules", 1)}


def parameter_record(record: Record) -> Record:
    """The content of a parameter file with settings: a best.json or an export."""
    if record.get("format") == 1 and isinstance(record.get("settings"), dict):
        settings = _settings_of_format_1(str(record.get("scenario", "")), record["settings"])
        return record | {"settings": settings}
    return record


def hands_out_unrecorded(record: Record) -> bool:
    """Whether a run may have handed out a trial for the machine, and kept no note of it."""
    return record["format"] == 1 and not record["scenario"]


def unrecorded_trial(plan: Plan, trials: Sequence[Trial]) -> dict[str, float] | None:
    """The parameters that follow the `trials` of such a run; None if they cannot be known."""
    if plan.optimizer in _CHANGED_SINCE_FORMAT_1 and trials:
        return None
    if plan.optimizer == "cma-es":
        plan = dataclasses.replace(plan, options=plan.options | {"boundary": "clip"})
    points = _asked(plan, [trial.outcome.score for trial in trials])
    names = [parameter.name for parameter in plan.parameters]
    asked = values_at(plan.parameters, points[: len(trials) + 1])
    logged = np.reshape([[t.params[name] for name in names] for t in trials], (-1, len(names)))
    if not np.allclose(asked[:-1], logged, rtol=1e-6):
        return None
    return dict(zip(names, asked[-1].tolist(), strict=True)) | plan.fixed


def _plan_of_format_1(record: Record) -> Record:
    if origin := record["scenario"]:
        origin = origin | {"settings": _settings_of_format_1(origin["source"], origin["settings"])}
    return record | {"rules": 1, "scenario": origin}


def _settings_of_format_1(source: str, settings: Record) -> Record:
    """The settings that build the same task today, where a default has changed since."""
    is_robot = source.lower().endswith((".urdf", ".xacro"))
    if (is_robot or source == "puma560") and settings.get("trajectory"):
        return {"smoothing": 0} | settings
    if is_robot:
        return {"avoid_collisions": False} | settings
    if source == "nc-table" and settings.get("gcode"):
        return {"excerpt": 0} | settings
    return settings


def _plan_of_format_2(record: Record) -> Record:
    def conditions(plant: Record) -> Record:
        return {key: value for key, value in plant.items() if key != "soft_speed_limit"}

    def is_input(name: str, fingerprint: str) -> bool:
        is_released = name.startswith("scenarios/") and fingerprint.startswith(_RELEASED_SCRIPTS)
        return not is_released and not name.endswith(_COMPILER_CACHES)

    if origin := record["scenario"]:
        inputs = {name: each for name, each in origin["inputs"].items() if is_input(name, each)}
        origin = origin | {"inputs": inputs}
    return record | {
        "scenario": origin,
        "plants": [conditions(plant) for plant in record["plants"]],
        "corners": [conditions(plant) for plant in record.get("corners", ())],
    }


def _asked(plan: Plan, scores: list[float]) -> Array:
    """The points that today's optimiser asks for, given these scores, and some that follow."""
    optimizer = plan.new_optimizer()
    points = optimizer.ask()
    while len(points) <= len(scores):
        optimizer.tell(scores[optimizer.evaluations : len(points)])
        points = np.vstack([points, optimizer.ask()])
    return points
