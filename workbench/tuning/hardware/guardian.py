"""The process that starts a user's program, and stops it if workbench cannot.

It is a script that runs in a session of its own, so that it outlives a closed terminal and a
`kill -9`. Its input is JSON: a line of settings, then one for each trial, and it answers each. The
input ends when workbench does, for whatever cause, and it then stops all that it has started.
"""

import contextlib
import ctypes
import io
import json
import os
import queue
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from typing import Any

import psutil

if sys.platform != "win32":
    import fcntl

_POLL = 0.01  # s
_TAIL = 65536  # bytes of a program's output, in which the last line must fit
_PR_SET_CHILD_SUBREAPER = 36


class Guardian:
    """`grace` is the time (s) to make the machine safe. `locks` are open files, for the program
    to inherit: they stay locked while it lives, even if this process is killed."""

    def __init__(self, command: list[str], folder: str, grace: float, locks: list[int]) -> None:
        self._command, self._folder, self._grace, self._locks = command, folder, grace, locks
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()  # an empty one is the end

    def serve(self, requests: Iterable[bytes]) -> None:
        if sys.platform == "linux":  # orphans become our children, and so can be found
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        for number in ending_signals():
            signal.signal(number, lambda *_: self._requests.put(b""))
        threading.Thread(target=self._listen, args=[requests], daemon=True).start()
        try:
            _answer({})
            while request := self._requests.get():
                _answer(self._trial(**json.loads(request)))
        finally:
            self._stop(session=None, detached=True)
            for lock in self._locks:
                fcntl.flock(lock, fcntl.LOCK_UN)

    def _listen(self, requests: Iterable[bytes]) -> None:
        for line in requests:
            self._requests.put(line)
        self._requests.put(b"")

    def _trial(self, params: dict[str, float], timeout: float) -> dict[str, Any]:
        # Files, since a pipe would wait for the program's children.
        with (
            tempfile.TemporaryFile() as given,
            tempfile.TemporaryFile() as output,
            _dead_mans_switch() as switch,
        ):
            given.write(json.dumps(params).encode() + b"\n")
            given.seek(0)
            try:
                program = subprocess.Popen(
                    self._command,
                    cwd=self._folder,
                    stdin=given,
                    stdout=output,
                    start_new_session=True,
                    pass_fds=[*self._locks, *switch],
                )
            except OSError as error:
                return {"ended": "unstarted", "error": str(error)}
            for end in switch:
                fcntl.fcntl(end, fcntl.F_SETOWN, -program.pid)

            ended = self._wait(program, timeout)
            self._stop(program.pid, detached=ended != "exited" or program.returncode != 0)
            status = program.wait()
            _reap_orphans()
            output.seek(max(0, output.seek(0, os.SEEK_END) - _TAIL))
            text = output.read().decode("utf-8-sig", errors="replace")
        line = re.split("[\r\n]", text.strip())[-1]  # as a terminal shows it, after any progress
        return {"ended": ended, "status": status, "line": line}

    def _wait(self, program: subprocess.Popen[bytes], timeout: float) -> str:
        deadline = time.monotonic() + timeout
        while program.poll() is None:
            if not self._requests.empty():
                return "aborted"
            if time.monotonic() > deadline:
                return "late"
            time.sleep(_POLL)
        return "exited"

    def _stop(self, session: int | None, detached: bool) -> None:
        """Ask each process once, wait for all, and kill those that outlast the grace.

        What they start meanwhile is not asked, since it may be what applies the brake.
        """
        deadline = time.monotonic() + self._grace
        _ask_to_end(_running(session, detached), group=session)
        while remaining := _running(session, detached):
            for process in remaining if time.monotonic() > deadline else ():
                with contextlib.suppress(psutil.Error):
                    process.kill()
            time.sleep(5 * _POLL)


def ending_signals() -> list[signal.Signals]:
    names = "SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


def _ask_to_end(processes: list[psutil.Process], group: int | None) -> None:
    """SIGTERM, once each. To a group it goes in one call, which a new child cannot slip past."""
    if sys.platform == "win32":
        group = None
    if group and processes:
        with contextlib.suppress(OSError):
            os.killpg(group, signal.SIGTERM)
    for process in processes:
        with contextlib.suppress(OSError, psutil.Error):
            if not group or os.getpgid(process.pid) != group:
                process.terminate()
            process.resume()  # a suspended process would not hear


def _running(session: int | None, detached: bool) -> list[psutil.Process]:
    """The live processes of a program's session; with `detached`, all that descend from us too."""
    descendants = psutil.Process().children(recursive=True) if detached else []
    found = {process.pid: process for process in descendants}
    for pid in psutil.pids() if sys.platform != "win32" else ():
        with contextlib.suppress(OSError, psutil.Error):
            if os.getsid(pid) == session:
                found.setdefault(pid, psutil.Process(pid))
    running = []
    for process in found.values():
        with contextlib.suppress(psutil.Error):
            # A process whose first thread has ended shows as a zombie while its others work on.
            if process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
                running.append(process)
    return running


@contextlib.contextmanager
def _dead_mans_switch() -> Iterator[list[int]]:
    """On Linux, the reading end of a pipe. Its owner gets SIGTERM when this process dies."""
    if sys.platform != "linux":
        yield []
        return
    reading, writing = os.pipe()
    fcntl.fcntl(reading, fcntl.F_SETSIG, signal.SIGTERM)
    fcntl.fcntl(reading, fcntl.F_SETFL, os.O_ASYNC)
    try:
        yield [reading]
    finally:
        fcntl.fcntl(reading, fcntl.F_SETFL, 0)
        os.close(reading)
        os.close(writing)


def _reap_orphans() -> None:
    with contextlib.suppress(ChildProcessError):
        while sys.platform == "linux" and os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _answer(answer: dict[str, Any]) -> None:
    with contextlib.suppress(OSError):  # workbench may be gone
        os.write(sys.stdout.fileno(), json.dumps(answer).encode() + b"\n")


if __name__ == "__main__":
    lines = io.FileIO(sys.stdin.fileno())  # unbuffered: a buffer's lock would hold up the exit
    Guardian(**json.loads(lines.readline())).serve(lines)
