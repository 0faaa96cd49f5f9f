"""workbench resume, and the part of `tune` that follows the making of the run."""

import contextlib
import shlex
import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from workbench.cli.output import console, figure, progress_bar, say
from workbench.cli.result import show_result, show_verdict
from workbench.errors import WorkbenchError
from workbench.runs.run import Run
from workbench.tuning.check import stored_verdict, warn_if_fragile
from workbench.tuning.hardware.ask_tell import retry_last
from workbench.tuning.search import Progress
from workbench.tuning.study import Study
from workbench.tuning.tune import carry_out


def main(args: Namespace) -> dict[str, Any]:
    run = Run(args.run)
    if args.retry:
        retry_last(run)
    return finish(run, args.budget, args.workers, args.scheduler, args.bare)


def finish(
    run: Run,
    budget: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    bare: bool = False,
) -> dict[str, Any]:
    with watching(run) as progress:
        carry_out(run, budget, workers, scheduler, not bare, progress)
    result, folder = show_result(run), shlex.quote(str(run.path))
    if verdict := stored_verdict(run):
        show_verdict(verdict, run.scenario().task)
        warn_if_fragile(run, with_reasons=console.quiet)
    if not bare:
        from workbench.view.report import write_report

        say(f"Plots and report: {write_report(run, video=False, workers=workers)}")
    say("Next:", "bold")
    first = ["check", "play"] if run.plan.scenario else [] if run.plan.program else ["ask"]
    is_fragile = verdict and not verdict.robust
    for command in first if is_fragile else [*first, "export"]:
        say(f"  workbench {command} {folder}")
    return result | {"robust": verdict and verdict.robust}


@contextlib.contextmanager
def watching(run: Run) -> Iterator[Progress]:
    """A progress bar for a run's trials. On Ctrl-C, the best so far and how to go on."""

    said = {""}

    def show(study: Study) -> None:
        if study.note not in said:
            said.add(study.note)
            say(study.note)
        best = f"best {figure(study.best.outcome.cost)}" if study.best else ""
        advance(study.count, run.plan.budget, best)

    try:
        with progress_bar(f"Tuning {run.name}") as advance:
            yield show
    except KeyboardInterrupt:
        print(f"\nInterrupted after {run.evaluations} trials.", file=sys.stderr)
        with contextlib.suppress(WorkbenchError):
            best = f"{figure(run.best_cost)}, in {run.path / 'best.json'}"
            which = "The last confirmed cost" if run.result().confirmed else "The best cost so far"
            print(f"{which} is {best}.", file=sys.stderr)
        print(f"Go on with: workbench resume {shlex.quote(str(run.path))}", file=sys.stderr)
        raise
