"""What a task and its controller can do besides an episode in PyBullet.

A task declares `has_fixed_base`, and a Law its block. A user's subclass inherits both, whatever it
overrides, so each is tried once against what the subclass really does.
"""

import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.arrays import Array
from workbench.chain.block import signals_for
from workbench.chain.running import POSITION, RunningChain, step_chain
from workbench.control.law import Law
from workbench.errors import warn
from workbench.parameters import values_at
from workbench.sim.arm import Arm
from workbench.sim.conditions import Conditions
from workbench.tasks.running.loop import setup_for

if TYPE_CHECKING:
    from workbench.tasks.task import Task

_STEPS = 300  # of a comparison
_IMPERFECT = Conditions(payload=0.1, mass_scale=1.1, friction_scale=0.9, push=1.0)


def is_arm(task: "Task") -> bool:
    """Whether the robot is fixed to the ground, touches nothing, and moves as its model says."""
    if not task.has_fixed_base or is_built_in(task):
        return task.has_fixed_base
    if "_is_arm" not in vars(task):
        vars(task)["_is_arm"] = all(_moves_as_model(task, c) for c in (Conditions(), _IMPERFECT))
        if not vars(task)["_is_arm"]:
            warn(
                f"{type(task).__name__} changes the plant, so it runs in PyBullet only, and has no "
                "margins, step response or trials at rest. To keep them, change the robot instead."
            )
    return bool(vars(task)["_is_arm"])


def known_law(task: "Task") -> Law | None:
    """The task's controller, if its block tells all that it does."""
    law = task.controller
    if not isinstance(law, Law):
        return None
    if not is_built_in(law) and "_is_known" not in vars(law):
        vars(law)["_is_known"] = _acts_as_block(law, task)
        if not vars(law)["_is_known"]:
            warn(
                f"{type(law).__name__} changes the law that it inherits, so it runs in PyBullet "
                "only, has no margins, and can be exported only as JSON."
            )
    return law if vars(law).get("_is_known", True) else None


def can_compile(task: "Task") -> bool:
    law = known_law(task)
    return is_arm(task) and law is not None


def tunes_gains(task: "Task") -> bool:
    """Whether any of the parameters are the controller's."""
    return bool(task.controller.parameters(setup_for(task, Conditions())))


def is_built_in(instance: object) -> bool:
    return type(instance).__module__.startswith("workbench.")


def _moves_as_model(task: "Task", conditions: Conditions) -> bool:
    """Under efforts that change at random, up to their limits."""
    defaults = {each.name: each.default for each in task.parameters(conditions)}
    reference = task.reference(defaults)[:_STEPS]
    limits = np.minimum([joint.effort for joint in task.robot.driven], 100.0)
    shares = np.random.default_rng(0).uniform(-1, 1, (_STEPS // 30, len(limits)))
    efforts = (limits * shares).repeat(30, axis=0)[: len(reference)]

    def moved(mechanism: Any) -> Array:
        for effort in efforts:
            signals = signals_for(len(effort), effort=effort, gear_inertia=1.0)  # gears pass it on
            if not mechanism.step(signals):
                break
        return mechanism.motion().q.copy()

    start = reference[0, POSITION]
    expected = moved(Arm(task.robot, start, len(reference), task.timestep, conditions))
    return np.array_equal(moved(task.plant(reference, conditions)), expected)


def _acts_as_block(law: Law, task: "Task") -> bool:
    """With random parameters, and inputs of every size at times up to an hour."""
    if hasattr(law, "on_observation"):
        return False
    setup, parameters = setup_for(task, Conditions()), task.parameters(Conditions())
    rng, joints = np.random.default_rng(0), len(setup.joints)
    values = [[each.default for each in parameters]]
    if parameters:
        values += list(values_at(parameters, rng.random((2, len(parameters)))))
    for row in values:
        params = {each.name: float(value) for each, value in zip(parameters, row, strict=True)}
        chain = RunningChain([law.block(params, setup)], signals_for(joints))
        own = copy.deepcopy(law)
        own.reset(params, setup)
        times = np.geomspace(setup.dt, 3600, _STEPS) - setup.dt
        for t, size in zip(times, 10 ** rng.uniform(-7, 1, _STEPS), strict=True):
            (q, qd), ref = rng.normal(0, size, (2, joints)), rng.normal(0, size, (4, joints))
            step_chain(*chain.arguments, q, qd, ref)
            if not np.array_equal(own.step(t, q, qd, ref), chain.signals["command"]):
                return False
    return True
