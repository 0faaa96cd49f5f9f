"""workbench tell"""

import contextlib
from argparse import Namespace
from typing import Any

from workbench.cli.output import figure, say
from workbench.errors import WorkbenchError
from workbench.runs.run import Run
from workbench.tuning.hardware.ask_tell import tell


def main(args: Namespace) -> dict[str, Any]:
    run, best = Run(args.run), None
    trial = tell(run, args.trial, args.cost, args.failed)
    with contextlib.suppress(WorkbenchError):  # every trial so far may have failed
        best = run.best_cost
    told = trial.number + 1
    say(f"{told} of {run.plan.budget} trials are recorded. The best cost is {figure(best)}.")
    return {
        "trial": trial.number,
        "cost": trial.outcome.cost,
        "best_cost": best,
        "evaluations": told,
    }
