"""workbench play"""

from argparse import Namespace
from typing import Any

from workbench.cli.output import figure, say, table
from workbench.sim.remote import require_display
from workbench.view.playback import play
from workbench.view.subject import Subject


def main(args: Namespace) -> dict[str, Any]:
    require_display()
    subject = Subject.named(args.subject, args.params, dict(args.set))
    first = subject.episode()
    say("Space pauses, the arrow keys step, Ctrl with a drag turns the view, and Q closes it.")
    last = play(subject.scenario, first, subject.plants)
    if moved := [name for name, value in last.params.items() if value != first.params[name]]:
        rows = [(name, first.params[name], last.params[name]) for name in moved]
        table(["Parameter", "At first", "On its slider"], rows)
    cost = last.failure or f"{subject.scenario.task.cost_label} = {figure(last.cost)}"
    say(f"{subject.scenario.name}: {cost}", "bold")
    return {
        "scenario": subject.scenario.name,
        "cost": last.cost,
        "metrics": last.metrics,
        "params": last.params,
        "failure": last.failure,
    }
