"""workbench excite"""

from argparse import Namespace
from typing import Any

import numpy as np

from workbench.cli.output import progress_bar, say, table
from workbench.cli.settings import keywords
from workbench.fitting.excitation.excite import excite


def main(args: Namespace) -> dict[str, Any]:
    flags = {name: getattr(args, name) for name in ("out", "budget", "seed", "optimizer")}
    settings = keywords(excite, args.set, but=[*flags, "progress"])
    with progress_bar("Designing") as advance:
        result = excite(args.robot, progress=advance, **flags, **settings)

    motion, driven = result.trajectory, result.robot.driven
    columns = {
        "start": motion.q[0],
        "lowest": motion.q.min(axis=0),
        "highest": motion.q.max(axis=0),
        "peak_speed": np.abs(motion.qd).max(axis=0),
        "peak_effort": np.abs(result.efforts).max(axis=0),
    }
    joints = {j.name: {k: float(v[i]) for k, v in columns.items()} for i, j in enumerate(driven)}
    table(
        ["Joint", "Start", "Lowest", "Highest", "Speed", "Effort", "Units"],
        [
            (j.name, *(round(x, 3) for x in joints[j.name].values()), f"{j.unit}, {j.effort_unit}")
            for j in driven
        ],
    )
    summary = f"{result.out}: {motion.t[-1]:g} s."
    if result.condition:
        summary += (
            f" The fit's condition number is {result.condition:.3g}, "
            f"against {result.condition_before:.3g} before optimising."
        )
    say(summary, "bold")
    say(result.caution, "bold yellow")
    return {
        "out": result.out,
        "duration": float(motion.t[-1]),
        "condition": result.condition,
        "condition_before": result.condition_before,
        "joints": joints,
        "caution": result.caution,
    }
