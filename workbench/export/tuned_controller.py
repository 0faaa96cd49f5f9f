"""The control law that a run tuned, for the formats that write one out."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.chain.block import NO_TABLE, Block
from workbench.control.joint_law import JointLaw, JointLawBlock, LinearGains
from workbench.errors import WorkbenchError
from workbench.export.assumptions import simulated_run
from workbench.parameters import Params
from workbench.runs.run import Run
from workbench.sim.blocks import assemble
from workbench.sim.conditions import Conditions
from workbench.tasks.running.capabilities import is_arm, known_law, tunes_gains
from workbench.tasks.running.loop import loop_for
from workbench.tasks.walking.task import Walking

_PID = ("kp", "ki", "kd")


@dataclass(frozen=True, eq=False)
class TunedLaw:
    """u = kp·e + kd·ė + ∫(ki·e + kv·ė) dt, or with scale·surface(kp·e, kd·ė) for the first two."""

    joints: list[str]
    gains: LinearGains
    scale: Array
    surface: Array  # empty for a linear law
    effort_limit: Array  # N·m or N; infinite where it is not known
    dt: float | None  # s between steps, if it is known
    blocks: list[Block]  # the whole controller: this law, and what was added to it, such as filters


def tuned_law(
    run: Run, format: str, carries_blocks: bool = False, carries_legs: bool = False
) -> TunedLaw:
    """Unless the format `carries_blocks`, a law that was tuned together with others is refused."""
    simulated = simulated_run(run)
    if not simulated:
        return _pid_by_names(run.best_params, format)
    task = simulated.scenario().task
    if task.robot.has_servos:
        raise WorkbenchError(
            f"This run tuned the registers of position servos, which the {format} format cannot "
            "express. Use --format lerobot or json."
        )
    law = known_law(task)
    has_motors = is_arm(task) or (carries_legs and isinstance(task, Walking))
    if not isinstance(law, JointLaw) or not has_motors or not tunes_gains(task):
        raise WorkbenchError(
            f"The {format} format can only express the tuned gains of a built-in controller, and "
            f"this run's controller is {type(task.controller).__name__}. Use --format json."
        )
    added = [kind for kind in task.blocks if kind.stage.is_sampled]
    if added and not carries_blocks:
        names = " and a ".join(kind.__name__.lower() for kind in added)
        raise WorkbenchError(
            f"These gains were tuned together with a {names}, which the {format} format cannot "
            "carry, and they may be unstable alone. Use --format c or json, or tune again without."
        )
    loop = loop_for(task, run.best_params, Conditions(**simulated.plan.plants[0]))
    own = law.block(loop.params, loop.setup)
    blocks = [block for block in assemble(loop, own) if block is own or type(block) in added]
    return TunedLaw(
        loop.setup.joints, own.gains, own.scale, own.surface, own.limit, own.period, blocks
    )


def _pid_by_names(params: Params, format: str) -> TunedLaw:
    """For a hardware run with no model, whose parameters are called kp.J, ki.J and kd.J."""
    parts = [name.partition(".") for name in params]
    if strangers := [
        gain + dot + joint for gain, dot, joint in parts if gain not in _PID or not joint
    ]:
        raise WorkbenchError(
            f"This hardware run has no model, so the {format} format needs parameters that are "
            f"called kp.JOINT, ki.JOINT and kd.JOINT, unlike {strangers[0]}. Use --format json."
        )
    joints = list(dict.fromkeys(joint for _, _, joint in parts))
    kp, ki, kd = (np.array([params.get(f"{gain}.{j}", 0.0) for j in joints]) for gain in _PID)
    ones = np.ones(len(joints))
    gains = LinearGains(kp, ki, kd, 0 * ones)
    block = JointLawBlock(gains, np.inf * ones, np.nan, list, NO_TABLE, ones)
    return TunedLaw(joints, gains, ones, NO_TABLE, block.limit, dt=None, blocks=[block])
