"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import contextlib
import functools
import io
import os
import platform
import re
import secrets
import shutil
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from workbench.errors import WorkbenchError, warn
from workbench.inputs import input_file

MAX_BYTES = 256 * 2**20  # of a file that is read whole
_HEAD = 2**20  # bytes that tell the encoding of a file that is read line by line

_HOST = f"{zlib.crc32(os.fsencode(platform.node())):08x}"
_UNFINISHED = re.compile(r"\..*\.unfinished-(?P<host>[0-9a-f]{8})-(?P<process>\d{1,9})-.*")
_ABANDONED = 24 * 3600  # s

_MARKS = {  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_text(path: str | Path, what: str) -> str:
    """The text of a file, with "\\n" for every line end. `what` names its kind in an error."""
    with _reading(path, what), input_file(path).open("rb") as file:
        too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
        data = b"" if too_large else file.read(MAX_BYTES + 1)
    if too_large or len(data) > MAX_BYTES:
        raise WorkbenchError(f"{path} is over {MAX_BYTES >> 20} MB, the limit for a {what} file.")
    text = data.decode(_encoding(data, path), errors="replace").lstrip("\ufeff").rstrip("\x1a\0")
    _require_text(text, path, what)
    return re.sub("\r+\n?", "\n", text) if "\r" in text else text


def line_reader(path: Path, what: str) -> Callable[[], Iterator[str]]:
    """A function that gives a file's lines anew at each call. The file may be of any size."""
    path = input_file(path)
    if not path.is_file() or path.stat().st_size <= _HEAD:  # a pipe can be read only once
        return functools.partial(io.StringIO, read_text(path, what))
    with _reading(path, what), path.open("rb") as file:
        head = file.read(_HEAD)
    encoding = _encoding(head, path, whole=False)
    _require_text(head.decode(encoding, errors="replace"), path, what)

    def lines() -> Iterator[str]:
        with _reading(path, what), path.open(encoding=encoding, errors="replace") as file:
            yield file.readline().lstrip("\ufeff")
            for line in file:
                yield line if line[-1] == "\n" else line.rstrip("\x1a\0")

    return lines


def first_bytes(path: Path, what: str) -> bytes:
    """Enough of a file to tell its format."""
    with _reading(path, what), path.open("rb") as file:
        return file.read(4096)


@contextlib.contextmanager
def _reading(path: str | Path, what: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WorkbenchError(f"Cannot read the {what} file {path}: {error.strerror}.") from None


def _require_text(text: str, path: str | Path, what: str) -> None:
    if "\0" in text:
        raise WorkbenchError(f"{path} is not text. Save the {what} file as plain UTF-8 text.")


def _encoding(data: bytes, path: str | Path, whole: bool = True) -> str:
    encodings = [name for mark, name in _MARKS.items() if data.startswith(mark)]
    if b"\0" in data[:2]:  # UTF-16 with no mark
        encodings.append("utf-16-be" if data[0] == 0 else "utf-16-le")
    encodings.append("utf-8")
    if (declared := _DECLARED.match(data)) and not declared[1].lower().startswith(b"utf"):
        encodings.append(declared[1].decode())
    for encoding in encodings:
        try:
            data.decode(encoding)
        except UnicodeDecodeError as error:
            if whole or error.end < len(error.object):  # a head may end within a character
                continue
        except LookupError:
            continue
        return encoding
    if b"\0" not in data:
        warn(f"{path} is not UTF-8. It is read as Windows-1252, which may misspell accented names.")
    return "cp1252"


@contextlib.contextmanager
def write_atomically(path: str | Path) -> Iterator[Path]:
    """An empty file to write, which takes the place of `path` if the block ends without an error.

    It has the same suffix. Entering the block shows at once whether `path` can be written. If
    the process is killed, the next one to write in that folder deletes the file.
    """
    target = Path(path)
    try:
        if target.is_dir():
            raise WorkbenchError(f"Cannot write {path}: it is a folder. Name a file.")
        if target.exists() and not target.is_file():  # a pipe or a device is not to be replaced
            yield target
            return
        target = target.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = _unfinished(target)
        try:
            temporary.touch(exist_ok=False)
            yield temporary
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise Unwritable(f"Cannot write {path}: {error.strerror or error}.") from None


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty folder for the length of the block. If a kill leaves it, the next one deletes it."""
    folder = _unfinished(Path(tempfile.gettempdir(), "workbench"))
    folder.mkdir(mode=0o700)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _unfinished(path: Path) -> Path:
    """A new name beside `path` that tells whose it is. What killed processes left there goes."""
    with contextlib.suppress(OSError):
        _sweep(path.parent)
    owner = f"{_HOST}-{os.getpid()}-{secrets.token_hex(4)}"
    return path.with_name(f".{path.stem[:40]}.unfinished-{owner}{path.suffix}")


def _sweep(folder: Path) -> None:
    for name in filter(None, map(_UNFINISHED.fullmatch, os.listdir(folder))):  # noqa: PTH208
        if not _is_abandoned(path := folder / name[0], name):
            continue
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink(missing_ok=True)


def _is_abandoned(path: Path, name: re.Match[str]) -> bool:
    import psutil

    if name["host"] == _HOST:
        return not psutil.pid_exists(int(name["process"]))
    return time.time() - path.stat().st_mtime > _ABANDONED  # another computer shares the folder


class Unwritable(WorkbenchError):
    """A full disk, a missing permission or the like."""
