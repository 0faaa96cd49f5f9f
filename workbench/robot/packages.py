"""Finding ROS packages and the files that a robot's description points to, without ROS."""

import contextlib
import functools
import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

_LEVELS = 5  # of folders above a description, in which to look for packages


def package_folders(description: Path) -> dict[str, Path]:
    """Folders by name: those above the file, those beside them, and those that ROS would search."""
    above = list(description.resolve().parents)[:_LEVELS]
    roots = [*above, *_search_path("ROS_PACKAGE_PATH")]
    roots += [prefix / "share" for prefix in _search_path("AMENT_PREFIX_PATH")]
    found = {_package_name(folder): folder for folder in reversed(above)}
    for root in roots:
        with contextlib.suppress(OSError):
            for folder in root.iterdir():
                found.setdefault(folder.name, folder)
    return found


class Finder:
    """Resolves the `package://`, `file://` and relative names in one description."""

    def __init__(self, description: Path) -> None:
        self._description = description

    def __call__(self, name: str) -> Path | None:
        spellings = dict.fromkeys(each.replace("\\", "/") for each in (name, unquote(name)))
        places = (place for spelling in spellings for place in self._places(spelling))
        return next((place.resolve() for place in places if os.path.isfile(place)), None)  # noqa: PTH113 (never raises)

    @functools.cached_property
    def _packages(self) -> dict[str, Path]:
        return package_folders(self._description)

    def _places(self, name: str) -> Iterator[Path]:
        scheme, _, rest = name.rpartition("://")
        above = list(self._description.resolve().parents)[:_LEVELS]
        if scheme.lower() in ("package", "model"):
            package, _, rest = rest.partition("/")
            if package in self._packages:
                yield self._packages[package] / rest
        elif scheme.lower() == "file":
            rest = re.sub(r"^(localhost)?/(?=[A-Za-z]:)|^localhost", "", rest)
        yield from (folder / rest for folder in above)  # the package may have been renamed


def _search_path(variable: str) -> list[Path]:
    return [Path(each) for each in os.environ.get(variable, "").split(os.pathsep) if each]


def _package_name(folder: Path) -> str:
    with contextlib.suppress(OSError):
        manifest = (folder / "package.xml").read_text(encoding="utf-8", errors="replace")
        if match := re.search(r"<name>\s*(\S+?)\s*</name>", manifest):
            return match[1]
    return folder.name
