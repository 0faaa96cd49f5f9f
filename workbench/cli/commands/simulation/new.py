"""workbench new"""

import shlex
from argparse import Namespace
from pathlib import Path
from typing import Any

from workbench.cli.output import say
from workbench.errors import WorkbenchError
from workbench.files import write_atomically
from workbench.robot.load import is_robot_file
from workbench.scenario.scenario import load
from workbench.scenario.template import script_for, with_defaults


def main(args: Namespace) -> dict[str, Any]:
    robot = Path(args.robot)
    if not is_robot_file(robot):
        raise WorkbenchError(f"{robot} is no robot: give a URDF, xacro or MJCF file.")
    asked = dict(args.set)
    scenario = load(robot, **asked)  # says now what is wrong with the model
    task = asked.pop("task", "track")
    if others := [name for name in asked if name not in scenario.settings]:
        raise WorkbenchError(
            f"{others[0]} is not a setting of the script, so `new` cannot write it there. Give it "
            "when you run the script."
        )
    script = Path(args.out or f"{scenario.name}.py")
    if script.suffix != ".py":
        raise WorkbenchError(f"A script's name ends in .py, and {script} does not.")
    if script.exists():
        raise WorkbenchError(f"{script} exists already. Choose another --out.")
    settings = {name: scenario.settings[name] for name in asked}
    text = with_defaults(script_for(robot, script.parent, task), script.parent, settings)
    with write_atomically(script) as temporary:
        temporary.write_text(text, encoding="utf-8")
    for line in scenario.task.description():
        say(line)
    say(f"Wrote {script}. Edit it, then: workbench tune {shlex.quote(str(script))}")
    return {"script": script}
