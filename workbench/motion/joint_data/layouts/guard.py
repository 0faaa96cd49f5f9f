"""Parsing a binary file in a process of its own, which may crash, hang or fill memory alone.

A few kilobytes can unpack to terabytes, and the libraries for these formats trust their input.
"""

import os
import pickle
import select
import signal
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO, NoReturn, TypeVar

import psutil

from workbench.errors import WorkbenchError
from workbench.files import scratch_folder

Result = TypeVar("Result")

_MOST_NUMBERS = 2**27  # in one file's arrays: 1 GB as floats
_NUMBERS, _NUMBERS_PER_BYTE = 2**23, 10  # below that: for any file, and for its size
_MB = 2**20
_BYTES, _BYTES_PER_BYTE = 300 * _MB, 40  # of memory or disk: for any file, and for its size
_SECONDS, _SECONDS_PER_MB = 4.0, 4.0  # of CPU, likewise
_PATIENCE = 30  # times as long on the wall's clock, for a busy machine or a slow disk
_LOOK_EVERY = 0.02  # s


def guarded(parse: Callable[[], Result], name: str, files: Iterable[Path]) -> Result:
    """What `parse` returns. Any failure is a `WorkbenchError`, which calls the `files` `name`.

    `parse` must not warn or report inputs, and should find its library imported. Windows cannot
    fork, so there it runs in this process, without limits.
    """
    if not hasattr(os, "fork"):
        answer = _answer(parse, name)
    else:
        size = sum(file.stat().st_size for file in files)
        with scratch_folder() as scratch:
            answer = _in_a_child(parse, name, size, str(scratch))
    if isinstance(answer, WorkbenchError):
        raise answer
    return answer


def require_few_numbers(path: Path, count: int) -> None:
    """Best called before they are unpacked, where the format tells their count."""
    size = path.stat().st_size
    limit = min(_MOST_NUMBERS, _NUMBERS + _NUMBERS_PER_BYTE * size)
    if count > limit:
        raise WorkbenchError(
            f"{path} unpacks to {count:,} numbers or more, and the limit for a file of "
            f"{size / _MB:.2g} MB is {limit:,}. Save the signals and the stretch of time that you "
            "need in a file of their own."
        )


def _answer(parse: Callable[[], Result], name: str) -> Result | WorkbenchError:
    try:
        return parse()
    except WorkbenchError as error:
        return error
    except MemoryError:
        return WorkbenchError(f"Cannot read {name}: it unpacks to more than the memory holds.")
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        cause = " ".join(str(error)[:200].split()).rstrip(".") or type(error).__name__
        return WorkbenchError(f"Cannot read {name}, which may be damaged or cut short: {cause}.")


def _in_a_child(
    parse: Callable[[], Result], name: str, size: int, scratch: str
) -> Result | WorkbenchError:
    most_bytes = _BYTES + _BYTES_PER_BYTE * size
    most_seconds = _SECONDS + _SECONDS_PER_MB * size / _MB
    held = psutil.Process().memory_info().rss
    deadline = time.monotonic() + _PATIENCE * most_seconds
    source, sink = os.pipe()
    with os.fdopen(source, "rb") as answers, os.fdopen(sink, "wb") as outlet:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            pid = os.fork()  # Python warns if there are threads; the child needs none of them
        if not pid:
            answers.close()
            _serve(parse, name, outlet, scratch, most_bytes)
        outlet.close()
        try:
            child = psutil.Process(pid)
            while not select.select([answers], [], [], _LOOK_EVERY)[0]:
                if child.memory_info().rss - held > most_bytes:
                    return WorkbenchError(
                        f"Cannot read {name}: its {size / _MB:.2g} MB unpack to over "
                        f"{most_bytes // _MB:,} MB. It is damaged, or far too large."
                    )
                if sum(child.cpu_times()[:2]) > most_seconds or time.monotonic() > deadline:
                    return WorkbenchError(
                        f"Cannot read {name}: it takes far longer than its size explains. "
                        "It is damaged, or far too large."
                    )
            return pickle.load(answers)  # written by `_serve`, never taken from the file
        except (EOFError, pickle.UnpicklingError, psutil.NoSuchProcess):
            return WorkbenchError(f"Cannot read {name}: it is damaged, or far too large.")
        finally:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)


def _serve(
    parse: Callable[[], object], name: str, outlet: BinaryIO, scratch: str, most_bytes: int
) -> NoReturn:
    """The child's whole life."""
    try:
        import resource

        tempfile.tempdir = scratch  # which the parent clears, however this ends
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # a crashing library's last words
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if resource.getrlimit(resource.RLIMIT_FSIZE)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
        warnings.simplefilter("ignore")
        pickle.dump(_answer(parse, name), outlet, pickle.HIGHEST_PROTOCOL)
        outlet.flush()
    finally:
        os._exit(0)
