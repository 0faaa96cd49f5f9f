"""A run's copies of its inputs, and which version of each file it reads."""

import contextlib
import functools
import os
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.errors import warn
from workbench.files import MAX_BYTES, write_atomically
from workbench.inputs import Input, Inputs, Substitutes, fingerprint, members
from workbench.locations import DATA, is_shipped
from workbench.runs.plan import Origin

if TYPE_CHECKING:
    from workbench.scenario.scenario import Scenario

_MESH_BYTES = 20 * 2**20  # in all, of the meshes that are only drawn. The smallest come first.


def origin_of(scenario: "Scenario", folder: str) -> Origin:
    """For a run that is made in `folder`."""
    inputs = scenario.inputs
    drawn = [path for path in inputs.drawn if path not in inputs.read]
    places = _places_for([*inputs.read, *drawn])
    found = {question: each for question, (each, *others) in inputs.found.items() if not others}
    return Origin(
        name=scenario.name,
        source=scenario.source,
        settings=scenario.given,
        inputs={_name(path): each.fingerprint for path, each in inputs.read.items()},
        folder=folder,
        copies={_name(path): place.as_posix() for path, place in places.items()},
        found={question: _name(path) if path else None for question, path in found.items()},
        pinned=sorted(map(_name, inputs.pinned)),
    )


def make_copies(run: Path, origin: Origin, inputs: Inputs) -> None:
    """Those that the folder `run` lacks, as far as they are small enough."""
    for path, each in inputs.read.items():
        if each.fingerprint == origin.inputs.get(_name(path)):
            _copy_input(each, run / origin.copies[_name(path)])
    drawn = [path for path in inputs.drawn if _name(path) in origin.copies and not is_shipped(path)]
    sizes = {path: _size([inputs.drawn[path]]) for path in drawn if inputs.drawn[path].is_file()}
    room = _MESH_BYTES
    for path in sorted(sizes, key=sizes.__getitem__):
        if (room := room - sizes[path]) >= 0:
            _copy_file(inputs.drawn[path], run / origin.copies[_name(path)])


class Versions:
    """The versions of a run's inputs that there are today: the user's files, and its copies."""

    def __init__(self, run: Path, origin: Origin) -> None:
        self._run, self._origin = run, origin
        self._fingerprint = functools.cache(_fingerprint_if_there)

    def place(self, name: str) -> Path:
        """Where to read an input: in the version that was tuned, if there is one.

        While all of the user's files are unchanged they are read, and not their copies, since a
        script may open others beside them that nobody reported.
        """
        own, copy = [self._beside(name), DATA / name], self._copy(name)
        places = [*own, *copy] if self._is_intact else [*copy, *own]
        tuned = (place for place in places if self._is_as_tuned(name, place))
        return next(tuned, None) or next(filter(os.path.exists, places), DATA / name)

    def of_setting(self, value: object) -> object:
        """The `place` of a setting that names an input. Any other stays as it is."""
        is_path = isinstance(value, str) and Path(value).is_absolute()
        if is_path and (name := _name(Path(os.path.normpath(str(value))))) in self._origin.inputs:
            return str(self.place(name))
        return value

    def substitutes(self, but: Sequence[str | Path]) -> Substitutes:
        """For every input `but` the edited ones at these paths."""
        origin, wanted = self._origin, {os.path.abspath(path) for path in but}  # noqa: PTH100
        spared = [name for name in self._edited if str(self._beside(name)) in wanted]
        names = [name for name in origin.inputs | origin.copies if name not in spared]
        return Substitutes(
            places={DATA / name: self.place(name) for name in names},
            first_paths={
                path: DATA / name
                for name in names
                for path in (self._beside(name), *self._copy(name))
            },
            found={q: None if name is None else DATA / name for q, name in origin.found.items()},
        )

    @functools.cached_property
    def lost(self) -> list[str]:
        """The inputs that cannot be read as they were tuned."""
        tuned, pinned = self._origin.inputs, self._origin.pinned
        lost = [name for name in tuned if not self._is_as_tuned(name, self.place(name))]
        return lost + [name for name in self._edited if name in pinned and name not in lost]

    def edited_files(self) -> list[Path]:
        return [self._beside(name) for name in self._edited]

    def warn_of_changes(self) -> None:
        for name in self._edited:
            if name not in self.lost:
                warn(
                    f"{self._beside(name)} has been edited since {self._run} was tuned. The run "
                    f"uses the version that it was tuned with, {self.place(name)}. To use the "
                    "edited one, tune again."
                )
        for name in self.lost:
            place = self._beside(name) if name in self._origin.pinned else self.place(name)
            if place.exists():
                warn(
                    f"{place} has been edited since {self._run} was tuned, and the run has no copy "
                    "that it can use. It uses the edited version, so episodes may differ from "
                    "those that were scored."
                )
            else:
                warn(f"{place} is missing, and {self._run} has no copy of it.")

    @functools.cached_property
    def _edited(self) -> list[str]:
        there = [name for name in self._origin.inputs if self._beside(name).exists()]
        return [name for name in there if not self._is_as_tuned(name, self._beside(name))]

    @functools.cached_property
    def _is_intact(self) -> bool:
        return all(self._is_as_tuned(name, self._beside(name)) for name in self._origin.inputs)

    def _beside(self, name: str) -> Path:
        """The user's file: the one that has been moved or copied along with the run, if any has."""
        if Path(name).is_absolute():
            with contextlib.suppress(ValueError):  # on another Windows drive
                way = os.path.relpath(name, self._origin.folder)
                if os.path.exists(moved := os.path.normpath(self._run.resolve() / way)):  # noqa: PTH110
                    return Path(moved)
        return DATA / name

    def _copy(self, name: str) -> list[Path]:
        """Where its copy belongs, if the run keeps copies."""
        place = self._origin.copies.get(name)
        return [self._run.resolve() / place] if place else []

    def _is_as_tuned(self, name: str, place: Path) -> bool:
        return name in self._origin.inputs and self._fingerprint(place) == self._origin.inputs[name]


def _name(path: Path) -> str:
    """A shipped file is named from the install, wherever that is. `DATA / name` is the path."""
    return path.relative_to(DATA).as_posix() if is_shipped(path) else str(path)


def _places_for(paths: list[Path]) -> dict[Path, Path]:
    """In the run's folder. Files keep their places among each other, so relative paths hold."""
    places = {path: Path("inputs/shipped", _name(path)) for path in paths if is_shipped(path)}
    own = [path for path in paths if path not in places]
    for number, drive in enumerate(dict.fromkeys(path.anchor for path in own)):
        together = [path for path in own if path.anchor == drive]
        root = os.path.commonpath([path.parent for path in together])
        folder = Path("inputs", f"own-{number + 1}" if number else "own")
        places |= {path: folder / path.relative_to(root) for path in together}
    return places


def _copy_input(each: Input, copy: Path) -> None:
    if _fingerprint_if_there(copy) == each.fingerprint:
        return
    if each.content is not None:
        with write_atomically(copy) as temporary:
            temporary.write_bytes(each.content)
        return
    if _fingerprint_if_there(each.path) != each.fingerprint:
        return
    is_folder = each.path.is_dir()
    files = {f: copy / f.name for f in members(each.path)} if is_folder else {each.path: copy}
    if _size(files) > MAX_BYTES:
        warn(f"{each.path} is over {MAX_BYTES >> 20} MB, so the run has no copy of it. Keep it.")
        return
    if is_folder:
        copy.mkdir(parents=True, exist_ok=True)
    for file, place in files.items():
        _copy_file(file, place)


def _copy_file(file: Path, copy: Path) -> None:
    if not copy.exists():
        with write_atomically(copy) as temporary:
            shutil.copyfile(file, temporary)


def _size(files: Iterable[Path]) -> int:
    return sum(file.stat().st_size for file in files)


def _fingerprint_if_there(path: Path) -> str | None:
    try:
        return fingerprint(path)
    except OSError:
        return None
