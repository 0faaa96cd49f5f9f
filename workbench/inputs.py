"""The files that a scenario is built from. Each reader reports its own, with `input_file`.

While a run builds its scenario again, the same call hands the reader the run's copy instead.
"""

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

_JOURNALS = ("-shm", "-wal", "-journal")  # SQLite leaves them beside a bag that it has only read
_HELD = 16 * 2**20  # bytes. A file up to this size is held as it was read, whatever becomes of it.


@dataclass(frozen=True)
class Input:
    """A file as it was when it was read, or a folder's own files."""

    path: Path  # where it was read
    fingerprint: str
    content: bytes | None = field(repr=False)  # None for a folder or a large file


@dataclass(frozen=True)
class Inputs:
    """What the readers reported. Each file goes by the absolute path that it was first known by."""

    read: dict[Path, Input] = field(default_factory=dict)
    drawn: dict[Path, Path] = field(default_factory=dict)  # for pictures: where each is now
    found: dict[str, set[Path | None]] = field(default_factory=dict)  # the answers of `located`
    pinned: set[Path] = field(default_factory=set)  # see `pin`


@dataclass(frozen=True)
class Substitutes:
    """Where a run's inputs are to be read today."""

    places: dict[Path, Path] = field(default_factory=dict)  # by each input's first path
    first_paths: dict[Path, Path] = field(default_factory=dict)  # by every other path that it has
    found: dict[str, Path | None] = field(default_factory=dict)


_inputs: ContextVar[Inputs | None] = ContextVar("inputs", default=None)
_substitutes: ContextVar[Substitutes | None] = ContextVar("substitutes", default=None)


def input_file(path: str | Path, *, only_drawn: bool = False) -> Path:
    """Report a file that a scenario is built from, and give the path at which to read it.

    A run keeps a copy of each such file, and later this gives the path of that copy. So call it
    before you open the file, or ask whether it exists. A folder stands for the files directly in
    it. A file that is `only_drawn`, such as a mesh, changes no result, and is kept if it is small.
    """
    inputs, substitutes = _inputs.get(), _substitutes.get()
    if inputs is None and substitutes is None:
        return Path(path)
    if Path(path).is_absolute():
        name = first_path(path)
    else:  # the working folder will be another
        name = located(f"./{path}", lambda: Path(path)) or Path(path)
    place = substitutes.places.get(name, Path(path)) if substitutes else Path(path)
    if inputs is not None and name not in inputs.read:
        with contextlib.suppress(OSError, ValueError):  # the reader says what is wrong with it
            if only_drawn:
                inputs.drawn[name] = _absolute(place)
            elif place.is_file() or place.is_dir():
                inputs.read[name] = _as_it_is(_absolute(place))
    return place


def pin(path: Path) -> None:
    """Report a file that is read where it lies, by code that cannot be handed a copy."""
    inputs, name = _inputs.get(), first_path(path)
    if inputs is not None and name not in inputs.read:
        with contextlib.suppress(OSError):
            inputs.read[name] = _as_it_is(_absolute(path))
            inputs.pinned.add(name)


def located(question: str, search: Callable[[], Path | None]) -> Path | None:
    """The file or folder that `search` finds, such as a ROS package. Pass it on to `input_file`.

    A run remembers the answer to each `question`, so that it holds on any other machine.
    """
    inputs, substitutes = _inputs.get(), _substitutes.get()
    if substitutes and question in substitutes.found:
        answer = substitutes.found[question]
    else:
        answer = (path := search()) and first_path(path)
    if inputs is not None:
        inputs.found.setdefault(question, set()).add(answer)
    return answer


def first_path(path: str | Path) -> Path:
    """The absolute path of a file, or for a run's copy, that of its original."""
    absolute, substitutes = _absolute(path), _substitutes.get()
    return substitutes.first_paths.get(absolute, absolute) if substitutes else absolute


@contextlib.contextmanager
def gathering() -> Iterator[Inputs]:
    """The inputs that are reported within the context."""
    token = _inputs.set(inputs := Inputs())
    try:
        yield inputs
    finally:
        _inputs.reset(token)


@contextlib.contextmanager
def substituting(substitutes: Substitutes) -> Iterator[None]:
    token = _substitutes.set(substitutes)
    try:
        yield
    finally:
        _substitutes.reset(token)


def fingerprint(path: Path) -> str:
    """The SHA-256 of a file, or of the names and contents of a folder's `members`."""
    if not path.is_dir():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    digest = hashlib.sha256()
    for member in members(path):
        digest.update(os.fsencode(f"{member.name} {fingerprint(member)}\n"))
    return digest.hexdigest()


def members(folder: Path) -> list[Path]:
    """The files directly in a folder, but for those that other programs leave there."""
    files = [path for path in sorted(folder.iterdir()) if path.is_file()]
    return [f for f in files if not f.name.startswith(".") and not f.name.endswith(_JOURNALS)]


def _as_it_is(path: Path) -> Input:
    if path.is_dir() or path.stat().st_size > _HELD:
        return Input(path, fingerprint(path), None)
    content = path.read_bytes()
    return Input(path, hashlib.sha256(content).hexdigest(), content)


def _absolute(path: str | Path) -> Path:
    """Without any "..". It keeps symbolic links, unless a ".." leads out of one."""
    plain = Path(os.path.abspath(path))  # noqa: PTH100
    if ".." in Path(path).parts and plain.resolve() != Path(path).resolve():
        return Path(path).resolve()
    return plain
