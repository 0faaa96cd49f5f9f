"""The control law that a run tuned, for the formats that write one out."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Array
from workbench.control.controller import LinearGains
from workbench.errors import WorkbenchError
from workbench.export.assumptions import simulated_run
from workbench.parameters import Params
from workbench.runs.run import Run
from workbench.sim.conditions import Conditions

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


def tuned_law(run: Run, format: str) -> TunedLaw:
    simulated = simulated_run(run)
    if not simulated:
        return _pid_by_names(run.best_params, format)
    task = simulated.scenario().task
    setup = task.setup(Conditions(**simulated.plan.plants[0]))
    form = task.kernel_form(run.best_params, setup)
    if not form or not task.tunes_gains:
        raise WorkbenchError(
            f"The {format} format can only express the tuned gains of a built-in controller, and "
            f"this run's controller is {type(task.controller).__name__}. Use --format json."
        )
    *gains, scale, _ = form.gains.T
    return TunedLaw(
        setup.joints, LinearGains(*gains), scale, form.surface, setup.effort_limit, setup.dt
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
    return TunedLaw(joints, gains, ones, np.empty((0, 0)), np.inf * ones, dt=None)
