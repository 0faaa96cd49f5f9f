"""A window in a process of its own.

PyBullet ends its whole process if the display is missing or the window's close button is pressed.
"""

import contextlib
import functools
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from typing import IO, Any, cast

from workbench.errors import WorkbenchError, describe
from workbench.sim.drawing.window import Window
from workbench.sim.world import pybullet

_CURE = (
    "`workbench play --browser` shows the episode in a browser, and `workbench record` writes a "
    "video. Neither needs a display."
)


class _Closed(Exception):
    """The window's process has ended."""


def require_display() -> None:
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        raise WorkbenchError(f"There is no display for a window. {_CURE}")


@contextlib.contextmanager
def open_window(*arguments: Any) -> Iterator[Window]:
    """Stands in for `Window(*arguments)`. If the user closes the window, the block just ends."""
    require_display()
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is this process's business
        )
        assert process.stdin and process.stdout
        proxy = _Proxy(process.stdin, process.stdout)
        try:
            try:
                proxy.call("open", *arguments)
            except _Closed:
                log.seek(0)
                said = log.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise WorkbenchError(
                    f"No window opens on this display ({said.strip()}). {_CURE}"
                ) from None
            with contextlib.suppress(_Closed):
                yield cast(Window, proxy)
        finally:
            process.kill()
            with contextlib.suppress(OSError), process:  # closes the pipes, and waits
                pass


class _Proxy:
    def __init__(self, requests: IO[bytes], answers: IO[bytes]) -> None:
        self._requests, self._answers = requests, answers

    def __getattr__(self, method: str) -> Any:
        return functools.partial(self.call, method)

    def call(self, method: str, *arguments: Any) -> Any:
        try:
            pickle.dump((method, arguments), self._requests)
            self._requests.flush()
            answer = pickle.load(self._answers)
        except (EOFError, OSError):
            raise _Closed from None
        if isinstance(answer, WorkbenchError):
            raise answer
        return answer


def _serve() -> None:
    answers, window = os.fdopen(os.dup(1), "wb"), None
    os.dup2(2, 1)  # PyBullet's prints go to the log
    with contextlib.suppress(EOFError, OSError):
        while True:
            method, arguments = pickle.load(sys.stdin.buffer)
            try:
                if window is None:
                    window, answer = Window(*arguments), None
                else:
                    answer = getattr(window, method)(*arguments)
            except Exception as error:
                if not pybullet.isConnected():
                    break
                answer = WorkbenchError(f"The window failed: {describe(error)}")
            pickle.dump(answer, answers)
            answers.flush()
    os._exit(0)  # PyBullet's threads can hang an orderly exit


if __name__ == "__main__":
    _serve()
