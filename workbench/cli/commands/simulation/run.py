"""workbench run"""

from argparse import Namespace
from pathlib import Path
from typing import Any

from workbench.cli.output import figure, say, table
from workbench.errors import WorkbenchError
from workbench.fitting.logs.overlay import Overlay
from workbench.motion.joint_data import read_joint_data
from workbench.runs.parameter_file import load_with_params
from workbench.scenario.scenario import Scenario
from workbench.sim.conditions import IMPERFECTIONS
from workbench.tasks.episode import Episode


def main(args: Namespace) -> dict[str, Any]:
    scenario, params = load_with_params(args.scenario, args.params, dict(args.set))
    for line in scenario.task.description():
        say(line)
    for name, value in scenario.given.items():
        if name in IMPERFECTIONS and isinstance(value, list):
            used = getattr(scenario.conditions, name)
            say(f"One episode takes the mild end of a range, so this one has {name}={used:g}.")
    episode, task = scenario.run(params), scenario.task
    if episode.failure:
        say(f"{scenario.name} ended early: {episode.failure}.", "bold red")
    else:
        metrics = [(name, value, task.unit_of(name)) for name, value in episode.metrics.items()]
        table(["Metric", "Value", "Unit"], metrics)
        say(f"{scenario.name}: {task.cost_label} = {figure(episode.cost)}", "bold")
    overlay = _overlay(scenario, episode, args.log)
    if overlay:
        errors = overlay.rms_errors().items()
        rows = [
            (j, e["measured"], e["simulated"], task.unit_of(f"rms_error.{j}")) for j, e in errors
        ]
        say()
        table(["RMS tracking error", "In the log", "Simulated", "Unit"], rows)
    if args.plot:
        from workbench.view.plots import save_chart

        save_chart(overlay.chart() if overlay else task.charts(episode)[0], args.plot)
    if args.csv:
        episode.trace.write_csv(args.csv)
    if args.gui:
        from workbench.view.render.playback import play
        from workbench.view.render.replay import Replay

        play(Replay.plain(scenario, episode.params), episode)
    return {
        "scenario": scenario.name,
        "cost": episode.cost,
        "metrics": episode.metrics,
        "params": episode.params,
        "failure": episode.failure,
        **({"log": overlay.rms_errors()} if overlay else {}),
    }


def _overlay(scenario: Scenario, episode: Episode, log: str | None) -> Overlay | None:
    """Of `--log`, or of a trajectory that has both a reference and a measured motion."""
    path, robot = log or scenario.settings.get("trajectory"), scenario.task.robot
    if not isinstance(path, str | Path) or not len(episode.trace.t):
        return None
    try:
        data = read_joint_data(path, robot, scenario.settings.get("columns"))
    except WorkbenchError:
        if log:
            raise
        return None  # a script may read its trajectory in a way of its own
    is_log = data.q is not None and data.reference is not None and "step" not in scenario.given
    return Overlay.of(robot, episode.trace, data, path) if log or is_log else None
