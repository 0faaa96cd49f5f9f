"""A user's program that makes one trial on the machine."""

import codecs
import contextlib
import dataclasses
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from workbench.errors import WorkbenchError
from workbench.parameters import Params, number
from workbench.runs.plan import Program
from workbench.runs.storage import writing
from workbench.runs.trial import Outcome

DEFAULT_TIMEOUT = 600.0  # s

_TERMINAL_CODES = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")  # as a progress bar prints to clear its line
_GUARDIAN = Path(__file__).with_name("guardian.py")


class Unstarted(WorkbenchError):
    """The program could not be started, so the machine has not moved."""


class GuardedProgram:
    """Runs the program under a guardian. Closing it stops all that the program has started.

    The program's errors go to the file `log`, and from there to ours. Had it our terminal, it
    could die of printing to a closed one just when it should be braking.
    """

    def __init__(self, program: Program, grace: float, locks: list[int], log: Path) -> None:
        self._program, self._grace, self._log = program, grace, log
        with log.open("ab") as errors:
            self._guardian = subprocess.Popen(
                [sys.executable, "-P", _GUARDIAN],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                start_new_session=True,
                pass_fds=locks,
            )
        self._exchange(dataclasses.asdict(program) | {"grace": grace, "locks": locks})

    def run(self, params: Params, timeout: float | None) -> Outcome:
        """It runs once: on a real machine, a trial that went wrong is not for us to repeat."""
        timeout = timeout or DEFAULT_TIMEOUT
        with _echoing(self._log) as errors:
            answer = self._exchange({"params": dict(params), "timeout": timeout})
        if answer["ended"] == "unstarted":
            command, folder = self._program.command[0], self._program.folder
            raise Unstarted(f"Cannot run {command} in {folder}: {answer['error']}.")
        if answer["ended"] == "aborted":
            raise self._lost()
        if answer["ended"] == "late":
            return Outcome("error", reason=f"the program took over {timeout:g} s (see --timeout)")
        if answer["status"]:
            last_words = re.split("[\r\n]", "".join(errors).strip())[-1]
            reason = f"the program exited with status {answer['status']}"
            return Outcome("error", reason=f"{reason}: {last_words:.200}" if last_words else reason)
        return _told(answer["line"])

    def close(self) -> None:
        """Returns when the machine is safe, however often the user presses Ctrl-C meanwhile."""
        assert self._guardian.stdin and self._guardian.stdout
        deadline = time.monotonic() + self._grace + 5  # by then only the unkillable are left
        with contextlib.suppress(OSError):
            self._guardian.stdin.close()
        with self._guardian.stdout, _echoing(self._log):
            while self._guardian.returncode is None and time.monotonic() < deadline:
                with contextlib.suppress(KeyboardInterrupt, SystemExit, subprocess.TimeoutExpired):
                    self._guardian.wait(deadline - time.monotonic())

    def _exchange(self, request: dict[str, Any]) -> dict[str, Any]:
        assert self._guardian.stdin and self._guardian.stdout
        try:
            self._guardian.stdin.write(json.dumps(request).encode() + b"\n")
            self._guardian.stdin.flush()
            return json.loads(self._guardian.stdout.readline())
        except (OSError, ValueError):
            raise self._lost() from None

    def _lost(self) -> WorkbenchError:
        return WorkbenchError(
            f"The process that guards the program has ended: see {self._log}. Check the machine, "
            "and go on with `workbench resume`."
        )


def program_here(command: str | Sequence[str]) -> Program:
    try:
        words = (
            shlex.split(command, posix=os.name != "nt") if isinstance(command, str) else [*command]
        )
    except ValueError as error:
        raise WorkbenchError(f"The program {command!r} cannot be read: {error}.") from None
    if not words or not shutil.which(words[0]):
        raise WorkbenchError(
            f"{command!r} names no program that can be run. Start it with one, as in "
            "--program 'python measure.py'."
        )
    return Program(words, str(Path.cwd()))


def _told(line: str) -> Outcome:
    """From a number, from {"cost": number}, or from {"failed": reason}."""
    line = _TERMINAL_CODES.sub("", line)
    answer: object = line
    with contextlib.suppress(ValueError, RecursionError):
        answer = json.loads(line)
    if isinstance(answer, dict) and answer.get("failed"):
        return Outcome("failed", reason=str(answer["failed"]))
    try:
        return Outcome.of_cost(
            number("cost", answer.get("cost") if isinstance(answer, dict) else answer)
        )
    except WorkbenchError:
        return Outcome("error", reason=f"the program's last line is no cost: {line!r:.80}")


@contextlib.contextmanager
def _echoing(log: Path) -> Iterator[list[str]]:
    """Copy what is added to `log` to our errors. The list holds the last pieces of it."""
    pieces: list[str] = []
    done = threading.Event()
    decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")

    def echo(file: BinaryIO) -> None:
        ended = False
        with file:
            while not ended:
                ended = done.wait(0.05)
                if text := decoder.decode(file.read()):
                    pieces[:] = [*pieces[-3:], text]
                    with contextlib.suppress(OSError, ValueError):  # the terminal may be closed
                        print(text, end="", file=sys.stderr, flush=True)  # noqa: T201

    with writing(log.parent):
        file = log.open("rb")
        file.seek(0, os.SEEK_END)
    thread = threading.Thread(target=echo, args=[file], daemon=True)
    thread.start()
    try:
        yield pieces
    finally:
        done.set()
        thread.join(0.5)  # a terminal that takes no output must not hold up a stop
