"""Simulating a task: from parameters and a plant's conditions to an episode."""

import copy
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from workbench.arrays import Array, Records
from workbench.chain.block import signals_for
from workbench.chain.running import FEEDFORWARD, POSITION, RunningChain
from workbench.control.law import Law
from workbench.parameters import Params
from workbench.sim.arm import Arm, ArmState
from workbench.sim.blocks import assemble
from workbench.sim.closed_loop import ClosedLoop, Engine, around_controller, step_by_step
from workbench.sim.compiled import CompiledArm
from workbench.sim.conditions import Conditions
from workbench.tasks.episode import Episode, Trace
from workbench.tasks.metrics import ScoredInParts, own_score, shared_metrics
from workbench.tasks.running.capabilities import can_compile, is_arm, is_built_in
from workbench.tasks.running.loop import loop_for
from workbench.tasks.running.resampling import Resampling, physics_steps

if TYPE_CHECKING:
    from workbench.tasks.task import Task

_STRETCH = 100  # steps between two looks at how an episode is going
_COMPILED_LOOKS = 5  # in each part of an episode, where a look costs as much as many steps
_PART = 50_000  # steps. A longer episode is simulated and scored in parts, to spare memory.


def simulate(
    task: "Task",
    params: Params,
    conditions: Conditions,
    cutoff: float = math.inf,
    *,
    compiled: bool = False,
    rows: int = 100_000,
) -> Episode:
    """One episode: in PyBullet, or if asked and able, in `compiled` code.

    It raises Hopeless as soon as its cost is sure to be above `cutoff`. One that comes in several
    parts keeps an evenly thinned trace, of about `rows` at the most.
    """
    # The released method is `run_episode`, unless a user's subclass has put its own around that.
    return task.run(params, conditions, cutoff, compiled=compiled, rows=rows)


def run_episode(
    task: "Task",
    params: Params,
    conditions: Conditions,
    cutoff: float = math.inf,
    *,
    compiled: bool = False,
    rows: int = 100_000,
) -> Episode:
    steps, parts = reference_parts(task, params)
    cutoff = math.inf if task.own_cost else cutoff
    compiled = compiled and can_compile(task)
    physics = _at_timestep(task, conditions.physics_step(task.timestep))
    ratio = task.timestep / physics.timestep
    length = physics_steps(steps, ratio)
    loop = ClosedLoop(
        task.robot, physics.timestep, length, task.lost_at, physics.running_cost, cutoff
    )
    first, traces, scores = 0, [], []
    shaped = task.shaping.shaped(parts, params) if task.shaping else ((part, {}) for part in parts)
    for reference, of_shaping in shaped:
        resampling = Resampling(first, first + len(reference), ratio)
        followed = resampling.reference(reference)
        if first == 0:
            mechanism = _mechanism(physics, followed, length, conditions, compiled)
            engine = _engine(physics, mechanism, params, conditions, followed[0], length)
            stretch = max(_STRETCH, len(followed) // _COMPILED_LOOKS) if compiled else _STRETCH
        else:
            mechanism.forget()
        failure = loop.follow(followed, mechanism, engine, stretch)
        motion = resampling.motion(mechanism.motion())
        trace = Trace.of(task.robot, task.timestep, first, reference[:, POSITION], motion)
        is_whole = len(reference) == steps
        traces.append(trace if is_whole else trace.thinned(first, math.ceil(steps / rows)))
        if failure:
            return Episode(dict(params), Trace.joined(traces), failure=failure)
        cost, metrics = task.score(trace, params)
        metrics = metrics | shared_metrics(task.robot, trace) | of_shaping
        scores.append((len(reference), metrics))
        first += len(reference)

    trace = Trace.joined(traces)
    if isinstance(task, ScoredInParts) and len(scores) > 1:
        cost, metrics = task.total(scores)
    if task.own_cost:
        cost, metrics = own_score(task.own_cost, trace, metrics)
    if not math.isfinite(cost):
        return Episode(dict(params), trace, failure=f"the cost is {cost}")
    return Episode(dict(params), trace, float(cost), {k: float(v) for k, v in metrics.items()})


def reference_parts(task: "Task", params: Params) -> tuple[int, Iterator[Array]]:
    """The episode's steps, and its reference in equal parts. A user's cost needs it whole."""
    may_split = isinstance(task, ScoredInParts) and task.may_be_split
    if not (may_split and is_arm(task)) or task.own_cost:
        reference = task.reference(params)
        return len(reference), iter([reference])
    assert isinstance(task, ScoredInParts)
    steps = task.episode_steps(params)
    size = math.ceil(steps / math.ceil(steps / _PART))
    parts = (slice(first, min(first + size, steps)) for first in range(0, steps, size))
    return steps, (task.reference_part(params, rows) for rows in parts)


def _at_timestep(task: "Task", timestep: float) -> "Task":
    """The task as its mechanism is to see it."""
    if timestep != task.timestep:
        task = copy.copy(task)
        task.timestep = timestep
    return task


def _mechanism(
    task: "Task", reference: Array, steps: int, conditions: Conditions, compiled: bool
) -> Any:
    """With room for `reference`, the episode's first part, and for one that is a step longer."""
    if len(reference) == steps and not compiled:
        return task.plant(reference, conditions)
    arm = CompiledArm if compiled else Arm
    room = min(len(reference) + 1, steps)
    return arm(task.robot, reference[0, POSITION], steps, task.timestep, conditions, room)


def _engine(
    task: "Task", mechanism: Any, params: Params, conditions: Conditions, start: Array, steps: int
) -> Engine:
    """`start` is the reference's first row. A user's class is run as it is written, in PyBullet."""
    loop = loop_for(task, params, conditions, steps)
    signals = _at_start(task, mechanism, start)
    controller, steps_per_update = task.controller, conditions.steps_per_update(task.timestep)
    is_compiled = isinstance(mechanism, CompiledArm)

    if isinstance(controller, Law) and (is_compiled or is_built_in(controller)):
        blocks = assemble(loop, controller.block(params, loop.setup))
        chain = RunningChain(blocks, signals, steps_per_update)
        return mechanism.engine(chain) if is_compiled else step_by_step(mechanism, chain)

    chain = RunningChain(assemble(loop, None), signals, steps_per_update)
    controller = copy.deepcopy(controller)
    controller.reset(dict(params), loop.setup)
    if isinstance(controller, Law) and task.starts_settled:
        controller.settle(chain.signals)
    return around_controller(mechanism, chain, controller, loop.setup.dt)


def _at_start(task: "Task", mechanism: Any, start: Array) -> Records:
    """Where the motors hold their loads from the first step, the gears start wound up."""
    pose, reads_motor = mechanism.q, [joint.reads_motor for joint in task.robot.driven]
    signals = signals_for(len(pose), q_measured=pose, q_ref=pose, reads_motor=reads_motor)
    if isinstance(mechanism, ArmState):
        if task.starts_settled or task.feedforward != "none":
            signals["twist"] = mechanism.wind_up()
        if task.starts_settled:
            signals["feedforward"] = start[FEEDFORWARD]
            signals["effort"] = mechanism.holding_effort()
    signals["q"] = mechanism.q
    return signals
