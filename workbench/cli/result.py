"""Printing what a run found, and the verdict on it."""

from typing import Any

import numpy as np

from workbench.cli.output import figure, say, table
from workbench.runs.run import Run
from workbench.tasks.task import Task
from workbench.tuning.confirmation import outcome_at_start
from workbench.tuning.hardware.summary import summary
from workbench.verdict.verdict import HEADINGS, Verdict, heading


def show_result(run: Run) -> dict[str, Any]:
    plan, best, before = run.plan, run.best(), outcome_at_start(run)
    rows = []
    for p in plan.parameters:
        value = best.params[p.name]
        remark = "on a bound" if p.on_bound(value) else ""
        rows.append((p.name, p.default, value, p.unit, remark))
    fixed = [(name, value, value, "", "fixed") for name, value in plan.fixed.items()]
    table(["Parameter", "Before", "After", "Unit", ""], rows + fixed)

    met = run.requirements_met()
    if met:
        table(
            ["Requirement", "Limit", "Reached", ""],
            [
                (name, limit, best.outcome.metrics.get(name), "met" if met[name] else "NOT met")
                for name, limit in plan.limits_in_words()
            ],
        )
    if not all(met.values()):
        say("No candidate met every requirement. This one came nearest.", "bold red")
    over = f", {plan.robust} of {len(plan.plants)} plants" if plan.robust else ""
    start = "failed" if before.cost is None else figure(before.cost)
    evaluations = run.evaluations
    say(
        f"{plan.cost_label}{over}: {start} before, {figure(best.outcome.cost)} after "
        f"{evaluations} evaluations",
        "bold",
    )
    errors = _show_errors(run)
    if not plan.scenario:
        say(summary(run))
    return {
        "scenario": run.name,
        "cost": best.outcome.cost,
        "metrics": best.outcome.metrics,
        "params": best.params,
        "evaluations": evaluations,
        "run": run.path,
        "cost_before": before.cost,
        "requirements": met,
        "errors": errors,
    }


def _show_errors(run: Run) -> int:
    """Returns their number."""
    index = run.whole_index()
    errors = np.flatnonzero(index.status == "error").tolist()
    if errors:
        count = "1 trial" if len(errors) == 1 else f"{len(errors)} trials"
        last = f"trial {errors[-1]}: {index[errors[-1]].outcome.reason}"
        say(f"{count} ended in an error. The last was {last}", "bold yellow")
    return len(errors)


def show_verdict(verdict: Verdict, task: Task) -> None:
    if joints := verdict.margins or verdict.rest:
        rows = [verdict.margins.get(joint, {}) | verdict.rest.get(joint, {}) for joint in joints]
        names = [name for name in HEADINGS if name in rows[0]]
        table(
            ["Joint, at its worst", *(heading(task, name) for name in names)],
            [
                (joint, *(_rounded(row[name]) for name in names))
                for joint, row in zip(joints, rows, strict=True)
            ],
        )
    for line in verdict.distances:
        say(f"{line}.")
    say("The verdict assumes:")
    for assumption in verdict.assumptions:
        say(f"  {assumption}.")
    for note in verdict.notes:
        say(f"Note: {note}.")
    say(verdict.summary, "bold green" if verdict.robust else "bold yellow")
    for reason in verdict.reasons:
        say(f"- {reason}.")


def _rounded(value: float | None) -> float | None:
    return value and float(f"{value:.3g}")
