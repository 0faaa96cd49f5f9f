"""Finding ROS packages and the files that a robot's description points to, without ROS."""

import contextlib
import functools
import itertools
import os
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote

from workbench.inputs import input_file, located

_LEVELS = 5  # of folders above a description, in which to look for packages
_DEPTH = 4  # of folders below a workspace, likewise
_MAX_FOLDERS = 5000  # to look into, below any one place
_IGNORE_MARKS = {"COLCON_IGNORE", "CATKIN_IGNORE", "AMENT_IGNORE"}


class Finder:
    """Resolves the packages, and the `package://`, `file://` and relative names, of one file."""

    def __init__(self, description: Path) -> None:
        self._name = description.name
        self._parents = list(description.resolve().parents)
        self._above = self._parents[:_LEVELS]
        self._package = functools.cache(self._seek_package)

    def package(self, name: str) -> Path | None:
        return self._located(f"package {name}", lambda: self._package(name))

    def __call__(self, name: str) -> Path | None:
        """A mesh. Its package may have been renamed, so it is sought above the file too."""
        name = re.sub(r"^(file://)?\$\(find (\S+?)\)", r"package://\2", name)
        spellings = dict.fromkeys(each.replace("\\", "/") for each in (name, unquote(name)))
        places = (place for spelling in spellings for place in self._places(spelling))
        found = self._located(name, lambda: _first_file(places))
        mesh = found and input_file(found, only_drawn=True)
        return mesh if mesh and is_file(mesh) else None

    def in_sources(self, installed: Path) -> Path | None:
        """A missing file of a package that moves its folders up a level when it is installed.

        Such a package calls its description/urdf/arm.xacro by the name urdf/arm.xacro.
        """
        return self._located(f"source of {installed}", lambda: self._in_sources(installed))

    def in_unnamed_package(self, rest: str) -> Path | None:
        """A file of the description's own package, where no package.xml gives that its name."""
        places = [] if self._own_package else [each / rest for each in self._above]
        return self._located(f"own {rest}", lambda: _first_file(places))

    def _located(self, what: str, search: Callable[[], Path | None]) -> Path | None:
        return located(f"{self._name}: {what}", search)

    def _in_sources(self, installed: Path) -> Path | None:
        package = next((folder for folder in installed.parents if _manifest_name(folder)), None)
        if package is None:
            return None
        rest = installed.relative_to(package)
        ours = [folder / rest for folder in self._above if folder.is_relative_to(package)]
        others = [folder / rest for folder in _subfolders(package) if is_file(folder / rest)]
        return _first_file(ours + others if len(others) == 1 else ours)

    def _seek_package(self, name: str) -> Path | None:
        for folder in self._parents:
            if _manifest_name(folder) == name:
                return folder
        if namesake := self._namesake(name):  # it may be the repository that holds the package
            return _packages_in(namesake).get(name, namesake)
        return self._workspace.get(name)

    def _namesake(self, name: str) -> Path | None:
        """A folder of this name: above the file, beside those above, or where ROS would look."""
        shares = [prefix / "share" for prefix in _search_path("AMENT_PREFIX_PATH")]
        roots = [*self._above, *_search_path("ROS_PACKAGE_PATH"), *shares]
        folders = [folder for folder in self._above if folder.name == name]
        return next(filter(os.path.isdir, folders + [root / name for root in roots]), None)

    @functools.cached_property
    def _own_package(self) -> Path | None:
        return next(filter(_manifest_name, self._parents), None)

    @functools.cached_property
    def _workspace(self) -> dict[str, Path]:
        """The packages near the file, and on ROS_PACKAGE_PATH. Of namesakes, the nearest."""
        roots = list(self._own_package.parents)[:2] if self._own_package else self._above[:3]
        roots += [folder for folder in self._parents if folder.name == "src"][:1]
        roots = [root for root in roots if root != root.parent]  # never the whole disk
        found: dict[str, Path] = {}
        for root in [*roots, *_search_path("ROS_PACKAGE_PATH")]:
            found = _packages_in(root) | found
        return found

    def _places(self, name: str) -> Iterator[Path | None]:
        scheme, _, rest = name.rpartition("://")
        package = None
        if scheme.lower() in ("package", "model"):
            package_name, _, rest = rest.partition("/")
            if package := self._package(package_name):
                yield package / rest
        elif scheme.lower() == "file":
            rest = re.sub(r"^(localhost)?/(?=[A-Za-z]:)|^localhost", "", rest)
        yield from (folder / rest for folder in self._above)
        yield self._in_sources((package or self._above[0]) / rest)


def is_file(path: str | Path) -> bool:
    """Unlike Path's own, it does not raise for a name too long or a folder that is locked."""
    return os.path.isfile(path)  # noqa: PTH113


def _packages_in(root: Path) -> dict[str, Path]:
    """The folders with a package.xml, by the names in it. As in ROS, packages do not nest."""
    found: dict[str, Path] = {}
    waiting = deque([(root, 0)])
    for _ in range(_MAX_FOLDERS):
        if not waiting:
            break
        folder, depth = waiting.popleft()
        if depth and any(is_file(folder / mark) for mark in _IGNORE_MARKS):
            continue
        if name := _manifest_name(folder):
            found.setdefault(name, folder)
        elif depth < _DEPTH:
            waiting.extend((each, depth + 1) for each in _subfolders(folder))
    return found


def _subfolders(folder: Path) -> list[Path]:
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        some = itertools.islice(entries, _MAX_FOLDERS)
        return sorted(Path(each) for each in some if each.is_dir() and each.name[0] != ".")
    return []


def _manifest_name(folder: Path) -> str | None:
    if not is_file(folder / "package.xml"):
        return None
    with contextlib.suppress(OSError):
        manifest = (folder / "package.xml").read_text(encoding="utf-8", errors="replace")
        manifest = re.sub(r"<!--.*?-->", "", manifest, flags=re.DOTALL)
        if match := re.search(r"<name>\s*(\S+?)\s*</name>", manifest):
            return match[1]
    return None


def _first_file(places: Iterable[Path | None]) -> Path | None:
    return next((place.resolve() for place in places if place and is_file(place)), None)


def _search_path(variable: str) -> list[Path]:
    folders = os.environ.get(variable, "").split(os.pathsep)
    return [Path(each).absolute() for each in folders if each]
