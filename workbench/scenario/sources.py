"""Where a scenario's task comes from: a script, a robot's file, or a program's own memory."""

import contextlib
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError, unknown
from workbench.files import read_text
from workbench.inputs import input_file, located
from workbench.robot.load import is_robot_file
from workbench.robot.model import Robot
from workbench.scenario import in_memory
from workbench.scenario.catalogue import BUILT_IN
from workbench.scenario.script import running
from workbench.scenario.template import script_for
from workbench.tasks.task import Task

DEFAULT_BUDGET = 1000

Source = str | Path | Task | Callable[..., Task]


@dataclass(frozen=True)
class Builder:
    build: Callable[..., Any]  # its keywords are the scenario's settings
    name: str = ""
    source: str = ""  # to store in a run; none for what was made in memory
    budget: int = DEFAULT_BUDGET
    choices: tuple[str, ...] = ()  # the settings that chose `build`, and are not its own
    robust_settings: dict[str, Any] = field(default_factory=dict)  # defaults of --robust


@contextlib.contextmanager
def opened(source: Source, settings: dict[str, Any]) -> Iterator[Builder]:
    """Call `build` within the context, where a script can import its neighbours."""
    if not isinstance(source, str | Path):
        yield Builder(_as_function(source))
        return
    name, source, path = identify(source)
    if path.suffix == in_memory.SUFFIX:
        yield Builder(_as_function(in_memory.restored(path)), name, source)
        return
    choices: tuple[str, ...] = ()
    if is_robot_file(path):
        choices = ("task",)
        chosen = {key: settings[key] for key in choices if key in settings}
        text, place = script_for(path, path.parent, **chosen), path.with_name("<scenario>")
    else:
        text, place = read_text(path, "scenario"), path
    with running(text, place) as script:
        if not callable(build := getattr(script, "build", None)):
            raise WorkbenchError(f"{path} has no function `build` that returns a task.")
        budget = getattr(script, "BUDGET", DEFAULT_BUDGET)
        yield Builder(build, name, source, budget, choices, getattr(script, "ROBUST_SETTINGS", {}))


def identify(source: str | Path) -> tuple[str, str, Path]:
    """A scenario's name, the `source` to store for it, and where to read its file."""
    path = Path(source).expanduser().absolute()
    for name, script in BUILT_IN.items():
        if str(source) in (name, script.stem) or path.resolve() == script:
            return name, name, input_file(script)
    is_robot = is_robot_file(path)  # its parts lie beside it, not beside a link
    file = input_file((is_robot and located("robot", path.resolve)) or path)
    if file.is_file():
        if path.suffix.lower() not in (".py", in_memory.SUFFIX) and not is_robot:
            raise WorkbenchError(f"{source} is no scenario: give a script, or a URDF or MJCF file.")
        return path.name.split(".")[0] or path.name, str(path), file
    if path.suffix:
        raise WorkbenchError(f"There is no file {source}.")
    raise unknown("scenario", str(source), [*BUILT_IN, "or the path of a script or a URDF"])


def _as_function(source: object) -> Callable[..., Any]:
    if isinstance(source, Task):
        return lambda: source
    if isinstance(source, Robot):
        raise WorkbenchError(
            "A robot needs something to do. Give a task, such as "
            "wb.Tracking(robot, wb.exercise(robot), wb.controller('pid'))."
        )
    if not callable(source):
        raise WorkbenchError(
            f"A {type(source).__name__} is no scenario. Give a name, a file, a task, or a function "
            "that returns a task."
        )
    if any(each.default is each.empty for each in inspect.signature(source).parameters.values()):
        raise WorkbenchError(
            "A scenario's function returns a task, and has a default for each of its arguments. "
            "To find the lowest value of a function, use wb.minimize."
        )
    return source
