"""workbench report"""

from argparse import Namespace
from typing import Any

from workbench.cli.output import say
from workbench.tuning.run import Run
from workbench.view.report import write_report


def main(args: Namespace) -> dict[str, Any]:
    path = write_report(Run(args.run), out=args.out)
    say(f"Report: {path}")
    return {"run": args.run, "report": path}
