"""Running a scenario's script, and finding the files that it reads by itself."""

import ast
import contextlib
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from workbench.errors import WorkbenchError, describe
from workbench.inputs import input_file, pin
from workbench.locations import is_installed, is_shipped

_MODULE = "workbench_scenario"
_MOST_FOLDERS = 100  # in which to look for the files that a script names


@contextlib.contextmanager
def running(text: str, path: Path) -> Iterator[ModuleType]:
    """The script as a module, which can import its neighbours while the context lasts.

    Afterwards it and they leave `sys.modules`. The next load then sees any edit, and what they
    define is pickled by value, so that a worker needs none of their files.
    """
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = str(path)
    before, folder = set(sys.modules), str(path.parent)
    named = _files_named_in(path)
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
                input_file(file)
                named += _files_named_in(Path(file))
                del sys.modules[name]
    for named_file in named:
        named_file.report()


@dataclass(frozen=True)
class _NamedFile:
    """A file that a string in a script leads to, as in `np.load(HERE / "data" / "x.npy")`."""

    path: Path
    written: int  # ns, when it last was
    follows_script: bool  # its path begins at the script's folder, so a copy is found as well

    def report(self) -> None:
        if not self.path.exists() or self.path.stat().st_mtime_ns != self.written:
            return  # it is the script's output
        if self.follows_script:
            input_file(self.path)
        else:
            pin(self.path)


def _files_named_in(script: Path) -> list[_NamedFile]:
    nodes = [] if is_shipped(script) else list(_nodes(script))
    strings = {text for node in nodes if (text := _string(node))}
    calls = [node for node in nodes if isinstance(node, ast.Call) and node.args]
    opened = {text for call in calls if (text := _string(call.args[0]))}
    absolute = {text for text in strings if Path(text).is_absolute()}
    relative = strings - absolute
    elsewhere = _files(sorted(map(Path, opened | absolute)), relative)
    beside = _files([script.parent], relative)
    return [
        *(_NamedFile(path, path.stat().st_mtime_ns, follows_script=False) for path in elsewhere),
        *(_NamedFile(path, path.stat().st_mtime_ns, follows_script=True) for path in beside),
    ]


def _nodes(script: Path) -> Iterator[ast.AST]:
    """Those that may run while it is imported."""
    with contextlib.suppress(OSError, SyntaxError, ValueError):  # a template, or a compiled module
        for statement in ast.parse(script.read_bytes()).body:
            if not (isinstance(statement, ast.If) and "__main__" in ast.unparse(statement.test)):
                yield from ast.walk(statement)


def _string(node: ast.AST) -> str | None:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def _files(starts: list[Path], names: set[str]) -> Iterator[Path]:
    """The files among `starts`, and those that any chain of `names` leads to from the folders."""
    paths, folders = list(starts), set[Path]()
    for path in paths:
        if path.parts[1:2] in (("proc",), ("sys",)):
            continue
        if os.path.isfile(path):  # noqa: PTH113 (never raises)
            yield path
        elif os.path.isdir(path) and path not in folders and len(folders) < _MOST_FOLDERS:  # noqa: PTH112
            folders.add(path)
            paths += [path / name for name in sorted(names)]
