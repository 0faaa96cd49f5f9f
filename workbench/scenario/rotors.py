"""A scenario with estimates for the rotors that nobody has given.

Without its rotor a geared wrist is a thousand times too light, so gains that are to reach a real
machine are tuned and judged with one.
"""

import dataclasses
from collections.abc import Mapping

from workbench.robot.actuation.rotors import warn_of_estimates
from workbench.robot.loading.settings import ESTIMATE, ESTIMATING
from workbench.scenario import in_memory
from workbench.scenario.scenario import Scenario, load


def for_checking(scenario: Scenario) -> Scenario:
    """The same motion and feedforward, on a robot that has its rotors."""
    if not _lacking(scenario):
        return scenario
    return dataclasses.replace(scenario, task=scenario.task.with_estimated_rotors())


def for_robust_tuning(scenario: Scenario) -> Scenario:
    """Built again with its script's ROBUST_SETTINGS and estimated rotors, which a run remembers."""
    scenario = scenario.with_robust_settings
    if not (lacking := _lacking(scenario)):
        return scenario
    if not scenario.source or scenario.source.endswith(in_memory.SUFFIX):
        scenario = dataclasses.replace(for_checking(scenario), source="")  # a run keeps the task
        warn_of_estimates(scenario.task.robot)
        return scenario
    settings = scenario.fixed | scenario.given | ESTIMATING
    given = scenario.given.get("rotor_inertia")
    if isinstance(given, Mapping):
        settings["rotor_inertia"] = dict.fromkeys(lacking, ESTIMATE) | dict(given)
    elif given is not None:
        settings["rotor_inertia"] = f"{ESTIMATE},{given}"
    rebuilt = load(scenario.source, **settings)
    return dataclasses.replace(rebuilt, imperfections=scenario.imperfections)


def _lacking(scenario: Scenario) -> list[str]:
    return [joint.name for joint in scenario.task.robot.driven if joint.lacks_rotor]
