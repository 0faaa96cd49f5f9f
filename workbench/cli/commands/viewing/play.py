"""workbench play"""

from argparse import Namespace
from typing import Any

from workbench.cli.output import figure, say, table
from workbench.sim.drawing.window_process import require_display
from workbench.view.render.playback import play
from workbench.view.render.replay import Replay


def main(args: Namespace) -> dict[str, Any]:
    require_display()
    replay = Replay.named(args.subject, args.params, dict(args.set))
    first = replay.episode()
    say("Space pauses, the arrow keys step, Ctrl with a drag turns the view, and Q closes it.")
    last = play(replay, first)
    if moved := [name for name, value in last.params.items() if value != first.params[name]]:
        rows = [(name, first.params[name], last.params[name]) for name in moved]
        table(["Parameter", "At first", "On its slider"], rows)
    cost = last.failure or f"{replay.scenario.task.cost_label} = {figure(last.cost)}"
    say(f"{replay.scenario.name}: {cost}", "bold")
    return {
        "scenario": replay.scenario.name,
        "cost": last.cost,
        "metrics": last.metrics,
        "params": last.params,
        "failure": last.failure,
    }
