"""workbench report"""

from argparse import Namespace
from typing import Any

from workbench.cli.commands.viewing.record import recording
from workbench.cli.output import say
from workbench.runs.run import Run
from workbench.view.report import write_report


def main(args: Namespace) -> dict[str, Any]:
    run, video = Run(args.run), not args.no_video
    with recording(run.name) as advance:
        path = write_report(
            run, video, out=args.out, keep_video=video, workers=args.workers, progress=advance
        )
    say(f"Report: {path}")
    return {"run": run.path, "report": path}
