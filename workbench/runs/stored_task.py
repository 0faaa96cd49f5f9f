"""What a run keeps of a scenario that no file and settings could build again: the task itself."""

import hashlib
from dataclasses import replace
from pathlib import Path

from workbench.errors import describe, warn
from workbench.inputs import Input, gathering
from workbench.runs.storage import to_json
from workbench.scenario import in_memory
from workbench.scenario.scenario import Scenario
from workbench.sim.conditions import IMPERFECTIONS


def recordable(scenario: Scenario, folder: Path) -> Scenario:
    """If need be, with the stored task as its source, which the run in `folder` then copies.

    It is stored as it is now, when the tuning begins, whatever a notebook has changed since `load`.
    """
    if scenario.source and _is_json(scenario.given):
        return scenario
    given = {name: value for name, value in scenario.given.items() if name in IMPERFECTIONS}
    with gathering() as inputs:
        try:
            content = in_memory.stored(scenario.task)
        except Exception as error:  # a user's objects may refuse in any way
            warn(
                f"{folder} will lack its task, which cannot be stored ({describe(error)}). Once "
                "this session ends, it cannot be resumed, checked or played."
            )
            return replace(scenario, source="", given=given, inputs=inputs)
    path = folder.resolve() / f"{scenario.name}{in_memory.SUFFIX}"
    inputs.read[path] = Input(path, hashlib.sha256(content).hexdigest(), content)
    return replace(scenario, source=str(path), given=given, inputs=inputs)


def _is_json(settings: object) -> bool:
    try:
        to_json(settings)
    except TypeError:
        return False
    return True
