"""A task that was made in memory, as in a notebook, and the file in which a run keeps it.

The file is a line of JSON with the versions that wrote it, and then the task, pickled with the
user's own functions and classes. Like a script, it runs code when it is loaded.
"""

import contextlib
import functools
import io
import json
import pickle
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from workbench import __version__
from workbench.errors import WorkbenchError, describe
from workbench.inputs import input_file
from workbench.locations import is_installed
from workbench.tasks.task import Task

SUFFIX = ".task"
_CURE = "Build the task again, and give it the run's `best_params`, as in wb.check(task, params=…)."


def name_of(task: Task) -> str:
    """Its robot's, as far as that suits a file."""
    return re.sub(r"[^\w-]+", "-", task.robot.name)[:60].strip("-") or "task"


def stored(task: Task) -> bytes:
    """The content of its file. The robot's meshes are reported as inputs, and stay apart."""
    import cloudpickle

    shapes = [shape for link in task.robot.links for shape in (*link.shapes, *link.collisions)]
    meshes = {shape.mesh for shape in shapes if shape.mesh}

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, Path) and value in meshes:
                _mesh(str(value.absolute()))
                return _mesh, (str(value.absolute()),)
            return super().reducer_override(value)

    file = io.BytesIO()
    file.write(json.dumps(_versions()).encode() + b"\n")
    with _own_modules_by_value():
        Pickler(file).dump(task)
    return file.getvalue()


def restored(path: Path) -> Task:
    """Only under the versions that stored it, since a pickle holds their code and their layout."""
    header, _, content = path.read_bytes().partition(b"\n")
    try:
        if (versions := json.loads(header)) == _versions():
            return pickle.loads(content)
        cause = f"it needs workbench {versions['workbench']} on Python {versions['python']}"
    except Exception as error:  # unpickling runs any code
        cause = describe(error)
    raise WorkbenchError(
        f"{path} holds a task that was made in memory, and cannot be read here: {cause}. {_CURE}"
    )


def _mesh(path: str) -> Path:
    return input_file(path, only_drawn=True)


def _versions() -> dict[str, str]:
    return {"workbench": __version__, "python": f"{sys.version_info[0]}.{sys.version_info[1]}"}


@contextlib.contextmanager
def _own_modules_by_value() -> Iterator[None]:
    """Otherwise a pickle only names what a notebook imports from the files beside it."""
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if file and module.__name__ == name and name not in registered and _is_own(file):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


@functools.cache
def _is_own(file: str) -> bool:
    return file.endswith(".py") and not is_installed(Path(file))
