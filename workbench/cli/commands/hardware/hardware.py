"""workbench hardware"""

import shlex
from argparse import Namespace
from typing import Any

from workbench.cli.commands.simulation.resume import finish
from workbench.cli.output import say
from workbench.tuning.hardware.start import start_hardware


def main(args: Namespace) -> dict[str, Any]:
    run = start_hardware(
        args.start,
        out=args.out,
        optimizer=args.optimizer,
        options=dict(args.option),
        budget=args.budget,
        seed=args.seed,
        target=args.target,
        timeout=args.timeout,
        program=args.program,
        repeats=args.repeats,
        grace=args.grace,
        prior=not args.no_prior,
        stability_check=not args.no_stability_check,
    )
    if args.program:
        return finish(run, bare=args.bare)
    folder = shlex.quote(str(run.path))
    say(f"Started {run.path}. For each trial:")
    say(f"  workbench ask {folder}\n  workbench tell {folder} --trial N --cost COST")
    return {"run": run.path}
