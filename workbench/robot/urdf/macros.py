"""Expanding xacro with ROS's own library, and with our way of finding and reading its files."""

import contextlib
import io
import re
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from xml.dom import minidom

from workbench.errors import WorkbenchError, unknown, warn
from workbench.files import read_text
from workbench.inputs import input_file
from workbench.robot.urdf.markup import parse
from workbench.robot.urdf.packages import Finder, is_file

_XACRO = re.compile(r"""<xacro:|\$\{|\b(xyz|rpy|lower|upper|effort)\s*=\s*["'][^"'<]*\$\(""")
_ARGUMENT = re.compile(r"""(?:<xacro:arg\s[^<>]*?\bname\s*=\s*["']|\$\(arg\s+)([\w./-]+)""")
_refusing = ContextVar("refusing", default=True)


@contextlib.contextmanager
def allowing_unknown_arguments() -> Iterator[None]:
    """For a stored run, which must open even if one of its xacro arguments did nothing."""
    token = _refusing.set(False)
    try:
        yield
    finally:
        _refusing.reset(token)


def plain_urdf(text: str, path: Path, args: Mapping[str, Any]) -> str:
    """The text of the file at `path`: expanded if it is xacro, or else as it is."""
    parse(text, path, numbered=True)  # its error gives the line
    expansion = _Expansion(path, args)
    if path.suffix.lower() == ".xacro" or _XACRO.search(_without_comments(text)):
        text = expansion.run(text)
    for name in args:
        if name not in expansion.arguments.known:
            problem = unknown("xacro argument", name, sorted(expansion.arguments.known))
            if _refusing.get():
                raise WorkbenchError(f"{path}: {problem}")
            warn(f"{path}: {problem} It has no effect.")
    return text


class _Arguments(dict[str, str]):
    """The values of `$(arg NAME)`. `known` gathers the names that the files have a use for."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        super().__init__({name: str(value) for name, value in given.items()})
        self.known: set[str] = set()

    def __getitem__(self, name: str) -> str:
        self.known.add(name)
        return super().__getitem__(name)

    def __contains__(self, name: object) -> bool:  # xacro asks this at each declaration
        self.known.add(str(name))
        return super().__contains__(name)


class _Expansion:
    """One run of xacro, which would otherwise ask an installed ROS for each package."""

    def __init__(self, path: Path, args: Mapping[str, Any]) -> None:
        self.arguments = _Arguments(args)
        self._path, self._finder = path, Finder(path)
        self._renamed: dict[str, Path] = {}

    def run(self, text: str) -> str:
        from unittest.mock import patch

        import xacro
        from xacro import substitution_args

        self._xacro_parse, self._xacro_locate = xacro.parse, xacro.abs_filename_spec
        try:
            with (
                patch.multiple(xacro, parse=self._include, abs_filename_spec=self._locate),
                patch.object(substitution_args, "_eval_find", self._find),
                patch.dict(substitution_args._eval_dict, find=self._find),
                contextlib.redirect_stderr(io.StringIO()),
            ):
                xacro.init_stacks(str(self._path.absolute()))  # includes are relative to it
                document = self._document(text)
                xacro.process_doc(document, mappings=self.arguments)
            expanded = document.toxml()
        except Exception as error:  # xacro evaluates Python expressions, so anything can come out
            raise WorkbenchError(f"{self._path}: xacro cannot expand it: {_why(error)}") from None
        if self._renamed:
            listing = ", ".join(f"{name} to be {folder}" for name, folder in self._renamed.items())
            warn(f"No package.xml names the robot's own package. Its includes take {listing}.")
        return expanded.replace("file://package://", "package://")

    def _find(self, package: str) -> str:
        """A package that is missing matters only once a file of it is to be read."""
        folder = self._finder.package(package)
        return folder.resolve().as_posix() if folder else f"package://{package}"

    def _locate(self, name: str) -> str:
        """Where an included file or a YAML file is."""
        if missing := re.search(r"package://([^/]*)/*(.*)", name):
            path = self._in_package(*missing.groups())
        else:
            path = Path(self._xacro_locate(name))
        if not is_file(input_file(path)):
            path = self._finder.in_sources(path) or path
        return str(input_file(path))

    def _in_package(self, package: str, rest: str) -> Path:
        if folder := self._finder.package(package):
            return folder / rest
        path = self._finder.in_unnamed_package(rest)
        if path is None or path == self._path.resolve():
            raise WorkbenchError(
                f"it needs {rest} of the package {package}, which is not found. Put that package "
                "beside this one, or its folder on ROS_PACKAGE_PATH"
            )
        self._renamed[package] = Path(path.as_posix().removesuffix(rest))
        return path

    def _include(self, source: Any, filename: str | None = None) -> minidom.Document:
        if source is not None or not filename or not is_file(filename):
            return self._xacro_parse(source, filename)  # it knows which includes are optional
        text = read_text(filename, "xacro")
        parse(text, Path(filename), numbered=True)
        return self._document(text)

    def _document(self, text: str) -> minidom.Document:
        self.arguments.known.update(_ARGUMENT.findall(_without_comments(text)))  # in any branch
        undeclared = re.sub(r"^\s*<\?xml[^>]*>", "", text)  # it may name an encoding that is gone
        return minidom.parseString(undeclared)


def _why(error: Exception) -> str:
    if isinstance(error, RecursionError):
        return "a file includes itself, or a macro calls itself, without end."
    reason = " ".join(str(error).split()).partition(" [Errno")[0].rstrip(".")
    if "Undefined substitution argument" in reason:
        return f"{reason}. Give it with --set xacro_args=NAME:VALUE."
    if "unbound prefix" in reason:
        return f'{reason}. <robot> needs xmlns:xacro="http://www.ros.org/wiki/xacro".'
    return f"{reason}."


def _without_comments(text: str) -> str:
    return "".join(part.rpartition("-->")[2] for part in text.split("<!--"))
