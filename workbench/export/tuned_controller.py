"""The control law that a run tuned, for the formats that write one out."""

import re
import textwrap
from dataclasses import dataclass

from workbench.arrays import Array
from workbench.control.controller import LinearGains, Setup
from workbench.errors import WorkbenchError
from workbench.runs.run import Run
from workbench.sim.conditions import Conditions
from workbench.tuning.check import warning_about


@dataclass(frozen=True, eq=False)
class TunedLaw:
    """u = kp·e + kd·ė + ∫(ki·e + kv·ė) dt, or with scale·surface(kp·e, kd·ė) for the first two."""

    gains: LinearGains
    scale: Array
    surface: Array  # empty for a linear law
    setup: Setup
    feedforward: str


def tuned_law(run: Run, format: str) -> TunedLaw:
    if not run.plan.scenario:
        raise WorkbenchError(
            f"A hardware run does not know its controller, which {format} needs. Use --format json."
        )
    task = run.scenario().task
    setup = task.setup(Conditions(**run.plan.plants[0]))
    form = task.kernel_form(run.best_params, setup)
    if not form or not task.tunes_gains:
        raise WorkbenchError(
            f"The {format} format can only express the tuned gains of a built-in controller, and "
            f"this run's controller is {type(task.controller).__name__}. Use --format json."
        )
    *gains, scale, _ = form.gains.T
    return TunedLaw(LinearGains(*gains), scale, form.surface, setup, task.feedforward)


def warning_lines(run: Run) -> list[str]:
    """The warning about a run's gains, if there is one, in words that cannot end any comment."""
    warning = warning_about(run)
    plain = re.sub(r"[^\w .,:;=%()'<>+-]", " ", warning or "", flags=re.ASCII)
    return textwrap.wrap(f"WARNING: {plain}", 94) if warning else []
