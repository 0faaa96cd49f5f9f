"""One period of a gait, as a table for the machine to play in a loop."""

import csv
import io

import numpy as np

from workbench.errors import WorkbenchError
from workbench.export.assumptions import Assumptions, task_of
from workbench.runs.run import Run


def gait_csv(run: Run, assumptions: Assumptions) -> str:
    """`t`, then `q.J` and `qd.J` for each joint J. The last row is the first, a period later.

    A comment would break the programs that read it, so the command prints the assumptions.
    """
    task = task_of(run)
    if task is None or not hasattr(task, "period"):
        raise WorkbenchError("The csv format is for the gait of a walk. Use --format json.")
    period, text = task.period(run.best_params), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    joints = [joint.name for joint in task.robot.driven]
    writer.writerow(["t", *(f"{signal}.{joint}" for signal in ("q", "qd") for joint in joints)])
    writer.writerows(np.column_stack([period.t, period.q, period.qd]).tolist())
    return text.getvalue()
