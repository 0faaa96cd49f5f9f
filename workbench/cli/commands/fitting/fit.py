"""workbench fit"""

import dataclasses
from argparse import Namespace
from collections import defaultdict
from pathlib import Path
from typing import Any

from workbench.cli.output import figure, progress_bar, say, table
from workbench.cli.settings import keywords
from workbench.errors import WorkbenchError
from workbench.fitting.fit import fit
from workbench.fitting.result import Fit
from workbench.view.fit_report import write_fit_report

_DETAILS = ("com_", "ixx", "ixy", "ixz", "iyy", "iyz", "izz")  # left to the report


def main(args: Namespace) -> dict[str, Any]:
    settings = keywords(fit, args.set, but=["out", "validate", "progress"])
    report = Path(args.report or Path(args.out).parent / f"{Path(args.out).stem}.fit.html")
    if report.suffix.lower() not in (".html", ".htm"):
        raise WorkbenchError(f"The report is a web page: end the name {report} with .html.")
    with progress_bar("Fitting") as advance:
        result = fit(
            args.robot,
            args.logs,
            out=args.out,
            validate=args.validate,
            progress=advance,
            **settings,
        )
        write_fit_report(result, report)
    _show_parameters(result)
    _show_outcome(result)
    say(f"Model: {result.out}\nReport: {report}")
    return {
        "error_before": result.error_before,
        "error_after": result.error_after,
        "validation_before": result.validation_before,
        "validation_after": result.validation_after,
        "out": result.out,
        "report": report,
        "worse": result.worse,
        "delay": result.delay and result.delay.value,
        "imperfections": dict(result.robot.imperfections),
        "ranges": result.ranges,
        "notes": result.notes,
        **result.details(),
        "parameters": {name: dataclasses.asdict(p) for name, p in result.parameters.items()},
    }


def _show_parameters(result: Fit) -> None:
    rows, kept = [], defaultdict(list)
    for name, p in result.parameters.items():
        if p.status == "kept":
            term, _, owner = name.partition(".")
            kept[owner].append(term)
        elif not name.startswith(_DETAILS):
            note = "*" if p.status == "combined" else ""
            rows.append((name + note, p.before, p.value, f"± {p.high - p.value:.2g}", p.unit))
    table(["Parameter", "Before", "Fitted", "95 %", "Unit"], _merged(rows, result))
    if any(name.startswith(_DETAILS) for name in result.parameters):
        say("The report also has each link's centre of mass and inertia.")
    if any(row[0].endswith("*") for row in rows):
        say("* The logs fix this only in a sum with others; its share rests on the original.")
    if kept:
        say("Kept as in the original, since the logs do not tell otherwise or `only` holds them:")
        owners = [name.partition(".")[2] for name in result.parameters]
        for owner, terms in kept.items():
            is_whole = owners.count(owner) == len(terms)
            say(f"  {owner}: {'everything' if is_whole else ', '.join(terms)}")
    say()


def _merged(rows: list[Any], result: Fit) -> list[Any]:
    """A figure that all the joints share has one row, under its bare name."""
    owners = defaultdict(list)
    for name, *cells in rows:
        owners[name.partition(".")[0] + ("*" if name.endswith("*") else ""), *cells].append(name)
    merged = []
    for (term, *cells), names in owners.items():
        is_shared = len(names) == len(result.robot.driven) > 1
        merged += [(name, *cells) for name in ([term] if is_shared else names)]
    return merged


def _show_outcome(result: Fit) -> None:
    ranges = result.ranges.items()
    table(["For --robust", "From", "To"], [(name, *ends) for name, ends in ranges])
    if delay := result.delay:
        say(f"The delay is {figure(1000 * round(delay.value, 5))} ms, found from {delay.source}.")
    else:
        say("No delay was found, so --robust guesses it. It takes the commands or the reference.")
    for note in result.notes:
        say(note)

    def change(before: float, after: float) -> str:
        return f"{result.error_text(before)} before, {result.error_text(after)} after"

    say(f"Error in the {result.quantity}: {change(result.error_before, result.error_after)}")
    where = ", ".join(result.validation_logs) or "the last quarter, held out"
    outcome = f"On {where}: {change(result.validation_before, result.validation_after)}"
    if result.worse:
        say(f"{outcome}. WORSE THAN THE ORIGINAL: do not use this fit.", "bold red")
    else:
        say(outcome, "bold green")
