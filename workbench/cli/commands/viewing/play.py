"""workbench play"""

import contextlib
import sys
from argparse import Namespace
from typing import Any

from workbench.cli.output import figure, say, table
from workbench.errors import WorkbenchError
from workbench.sim.drawing.window_process import require_display
from workbench.tasks.episode import Episode
from workbench.view.browser.page import Page
from workbench.view.render.playback import play
from workbench.view.render.replay import Replay


def main(args: Namespace) -> dict[str, Any]:
    if args.port is not None and not args.browser:
        raise WorkbenchError("--port is the port of the page: add --browser.")
    if not args.browser:
        require_display()
    replay = Replay.named(args.subject, args.params, dict(args.set))
    last = _in_browser(replay, args.port, args.json) if args.browser else _in_window(replay)
    if moved := [name for name, value in last.params.items() if value != replay.params[name]]:
        rows = [(name, replay.params[name], last.params[name]) for name in moved]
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


def _in_window(replay: Replay) -> Episode:
    first = replay.episode()
    say("Space pauses, the arrow keys step, Ctrl with a drag turns the view, and Q closes it.")
    return play(replay, first)


def _in_browser(replay: Replay, port: int | None, is_json: bool) -> Episode:
    say("Running the episode. The first time, compiling it takes some seconds.")
    with Page(replay, port) as page, contextlib.suppress(KeyboardInterrupt):
        words = f"Open {page.url} in a browser. Ctrl-C stops it."
        print(words, file=sys.stderr if is_json else sys.stdout, flush=True)
        page.wait()
    return page.episode
