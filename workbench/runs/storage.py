"""The files of a run: strict JSON that is replaced whole, by one writer at a time."""

import contextlib
import json
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError
from workbench.files import Unwritable, read_text, write_atomically

FORMAT = 3  # of run folders; docs/long-runs.md describes it


def to_json(data: Any, indent: int | None = None) -> str:
    """Strict JSON: a number that is not finite becomes null, and a path becomes text."""
    try:
        return json.dumps(data, indent=indent, allow_nan=False)  # most data is plain already
    except (TypeError, ValueError):
        return json.dumps(_plain(data), indent=indent, allow_nan=False)


def write_json(path: Path, data: Any, durable: bool = False) -> None:
    """If `durable`, it is on the disk when this returns, and so outlasts a power cut."""
    with write_atomically(path) as temporary, temporary.open("w", encoding="utf-8") as file:
        file.write(to_json(data, indent=2) + "\n")
        if durable:
            file.flush()
            os.fsync(file.fileno())
    if durable:
        with contextlib.suppress(OSError):  # not every system can sync a folder
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def read_json(path: Path, what: str) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for key, value in pairs:
            if key in data:
                raise WorkbenchError(f"{path} gives {key!r} twice: remove one.")
            data[key] = value
        return data

    try:
        data = json.loads(read_text(path, what), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise WorkbenchError(f"{path}, line {error.lineno}: not JSON ({error.msg}).") from None
    except RecursionError:
        raise WorkbenchError(f"{path} is nested too deeply to be a {what} file.") from None
    if not isinstance(data, dict):
        raise WorkbenchError(f"{path} must hold one JSON object, in braces.")
    if isinstance(version := data.get("format"), int) and version > FORMAT and len(data) > 1:
        raise WorkbenchError(
            f"{path} has format {version}, from a newer workbench; this one reads up to "
            f"{FORMAT}. Upgrade workbench to open it."
        )
    return data


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be a run's only writer. The system frees the lock however this process ends."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=1)  # the workers of a killed run take a moment to follow it
    except Timeout:
        raise WorkbenchError(f"Another process is writing {folder}. Let it finish.") from None
    try:
        yield
    finally:
        lock.release()


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Turn a full disk or a missing permission into a message."""
    try:
        yield
    except (OSError, Unwritable) as error:
        started = (folder / "run.json").is_file()
        cure = " Its trials are safe: once that is mended, `workbench resume` goes on."
        fault = f"Cannot write {folder}: {error.strerror}." if isinstance(error, OSError) else error
        raise WorkbenchError(f"{fault}{cure}" if started else str(fault)) from None


def _plain(data: Any) -> Any:
    if isinstance(data, float):
        return data if math.isfinite(data) else None
    if isinstance(data, dict):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(value) for value in data]
    if isinstance(data, os.PathLike):
        return os.fspath(data)
    return _plain(data.tolist()) if hasattr(data, "tolist") else data
