"""workbench check"""

import dataclasses
from argparse import Namespace
from typing import Any

from workbench.cli.output import figure, progress_bar, say, table
from workbench.cli.result import show_verdict
from workbench.runs.parameter_file import load_run_or_scenario
from workbench.runs.run import Run, is_run
from workbench.scenario.rotors import for_checking
from workbench.tuning.check import full_check, store_verdict, warn_if_fragile
from workbench.verdict.plants import Plants


def main(args: Namespace) -> dict[str, Any]:
    tuned = next((Run(path) for path in (args.params, args.subject) if path and is_run(path)), None)
    run = None if args.params or args.set else tuned
    if run:
        scenario, best = run.scenario(), run.best()
        params = best.params
    else:
        scenario, params = load_run_or_scenario(args.subject, args.params, dict(args.set))
    with progress_bar(f"Checking {scenario.name}") as advance:
        verdict = full_check(
            scenario,
            params,
            tuned.plan if tuned else None,
            plants=args.plants,
            seed=args.seed,
            workers=args.workers,
            require=dict(args.require),
            progress=advance,
        )
    if run and not args.require:
        verdict = store_verdict(run, verdict, best.number)
    ranges = Plants.of(for_checking(scenario)).ranges
    table(
        ["Imperfection", "From", "To", "Worst cost with it alone"],
        [
            (name, *ranges[name], "fails" if cost is None else figure(cost))
            for name, cost in verdict.sensitivity.items()
        ],
    )
    say(f"Hurts most: {verdict.hurts_most}")
    show_verdict(verdict, scenario.task)
    if run and not args.require:
        warn_if_fragile(run, with_reasons=args.json)
        if (run.path / "report.html").exists():
            from workbench.view.report import write_report

            say(f"Report: {write_report(run, video=False, workers=args.workers)}")
    return dataclasses.asdict(verdict)
