"""Running a scenario's script, and noting the files that it reads."""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from workbench.cache import CACHE
from workbench.errors import WorkbenchError, describe
from workbench.locations import DATA, is_installed, is_shipped

_MODULE = "workbench_scenario"
_NOT_INPUTS = ("/proc", "/sys", "/dev", "/etc", "/usr", CACHE)
_listeners: list[set[str]] = []


@contextlib.contextmanager
def running(text: str, path: Path) -> Iterator[ModuleType]:
    """The script as a module, which can import its neighbours while the context lasts.

    Afterwards it and they leave `sys.modules`. The next load then sees any edit, and what they
    define is pickled by value, so that a worker needs none of their files.
    """
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = str(path)
    before, folder = set(sys.modules), str(path.parent)
    sys.path.insert(0, folder)
    try:
        exec(compile(text, str(path), "exec"), vars(module))
        yield module
    except WorkbenchError:
        raise
    except Exception as error:
        raise WorkbenchError(f"The scenario failed: {describe(error)}") from error
    finally:
        sys.path.remove(folder)
        sys.modules.pop(_MODULE, None)
        for name in set(sys.modules) - before:
            file = getattr(sys.modules[name], "__file__", None) or ""
            if file.startswith(folder + os.sep) and not is_installed(Path(file)):
                _note("open", (file, "r", 0))  # its cached bytecode may have been read instead
                del sys.modules[name]


@contextlib.contextmanager
def fingerprinting() -> Iterator[dict[str, str]]:
    """A dict that, once the context ends, has the hash of each input file read within it.

    Shipped files are named relative to the install, and the user's by their absolute paths.
    """
    _listen()
    opened: set[str] = set()
    inputs: dict[str, str] = {}
    _listeners.append(opened)
    try:
        yield inputs
    finally:
        _listeners.pop()
    for path in sorted(Path(name) for name in opened if not name.endswith(".pyc")):
        if is_shipped(path):
            inputs[path.relative_to(DATA).as_posix()] = fingerprint(path)
        elif _is_input(path):
            inputs[str(path)] = fingerprint(path)


def fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_input(path: Path) -> bool:
    hidden = any(part in ("__pycache__", ".cache", ".config") for part in path.parts)
    system = any(path.is_relative_to(folder) for folder in _NOT_INPUTS)
    return not hidden and not system and path.is_file() and not is_installed(path)


@functools.cache
def _listen() -> None:
    sys.addaudithook(_note)  # sees every open(), so also a script's own np.loadtxt


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and _listeners:
        file, _, flags = arguments
        if isinstance(file, str | os.PathLike) and not flags & (os.O_WRONLY | os.O_RDWR):
            _listeners[-1].add(os.path.abspath(file))  # noqa: PTH100 (no file-system call here)
