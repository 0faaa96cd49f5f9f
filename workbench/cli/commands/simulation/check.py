"""workbench check"""

import dataclasses
from argparse import Namespace
from typing import Any

from workbench.cli.output import figure, progress_bar, say, table
from workbench.cli.result import show_verdict
from workbench.runs.parameter_file import load_run_or_scenario
from workbench.runs.run import Run, is_run
from workbench.tuning.check import check, warn_if_fragile


def main(args: Namespace) -> dict[str, Any]:
    options = {"plants": args.plants, "seed": args.seed, "workers": args.workers}
    as_tuned = is_run(args.subject) and not (args.params or args.set)
    run = Run(args.subject) if as_tuned else None
    if run:
        scenario, params = run.scenario(), None
    else:
        scenario, params = load_run_or_scenario(args.subject, args.params, dict(args.set))
    with progress_bar(f"Checking {scenario.name}") as advance:
        verdict = check(
            run or scenario, params=params, require=dict(args.require), progress=advance, **options
        )
    table(
        ["Imperfection", "From", "To", "Worst cost with it alone"],
        [
            (name, *scenario.imperfections[name], "fails" if cost is None else figure(cost))
            for name, cost in verdict.sensitivity.items()
        ],
    )
    say(f"Hurts most: {verdict.hurts_most}")
    delay, gain = verdict.tolerances
    say(f"On the mid-range plant the loop tolerates {delay}, and {gain}.")
    show_verdict(verdict, scenario.task)
    if run and not args.require:
        warn_if_fragile(run, with_reasons=args.json)
        if (run.path / "report.html").exists():
            from workbench.view.report import write_report

            say(f"Report: {write_report(run, video=False, workers=args.workers)}")
    return dataclasses.asdict(verdict)
