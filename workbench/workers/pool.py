"""Worker processes on this machine.

The usual pools break as a whole when one process dies, and cannot stop one that hangs. Here each
worker has its own pipe and one call at a time, so a fault costs that call alone.
"""

import contextlib
import ctypes
import math
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from workbench.workers.executor import Lost, attempt, pickled_for_workers

T = TypeVar("T")


@dataclass
class _Call:
    function: Callable[[Any, Any], Any]
    item: object
    retried: bool = False
    done: bool = False
    result: Any = None


@dataclass(eq=False)
class _Worker:
    process: Any
    pipe: Connection
    call: _Call | None = None
    started: float = 0.0

    def stop(self) -> None:
        with contextlib.suppress(OSError):  # it may be gone already
            os.kill(self.process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        self.process.join()
        self.pipe.close()


def can_fork() -> bool:
    """Whether workers start as copies of this process, with all that it has loaded."""
    return multiprocessing.get_context().get_start_method() == "fork"


class Pool:
    """An Executor. Workers start when there is work for them, and stay warm."""

    def __init__(
        self, shared: object, workers: int, timeout: float | None, pickled: bool = False
    ) -> None:
        """A `shared` object that is `pickled` already goes to fresh processes, never to forks."""
        self._size, self._timeout = workers, timeout or math.inf
        self._workers: list[_Worker] = []
        self._context: Any = multiprocessing.get_context()
        self._shared, self._pickled = shared, pickled or not can_fork()
        if self._pickled:
            from loky.backend import get_context

            # Unlike spawn, loky does not run the user's main script again in each worker.
            self._context = get_context("loky")
            self._shared = shared if pickled else pickled_for_workers(shared)

    def map(self, function: Callable[[Any, Any], T], items: Sequence[Any]) -> Iterator[T | Lost]:
        calls = deque(_Call(function, item) for item in items)
        waiting = calls.copy()
        while calls:
            self._hand_out(waiting)
            if calls[0].done:
                yield calls.popleft().result
            else:
                self._collect()

    def warm_up(self, function: Callable[[Any, Any], object], items: Sequence[Any]) -> None:
        self._hand_out(deque(_Call(function, item) for item in items))

    def close(self) -> None:
        while self._workers:
            self._workers.pop().stop()

    def _hand_out(self, waiting: deque[_Call]) -> None:
        for worker in self._workers:
            if waiting and worker.call is None:
                _send(worker, waiting.popleft())
        while waiting and len(self._workers) < self._size:
            _send(self._start(), waiting.popleft())

    def _collect(self) -> None:
        """Wait until a worker answers, dies or runs out of time."""
        busy = [(worker, worker.call) for worker in self._workers if worker.call]
        patience = min(worker.started for worker, _ in busy) + self._timeout - time.monotonic()
        ready = wait([worker.pipe for worker, _ in busy], min(max(patience, 0), 3600))
        for worker, call in busy:
            if worker.pipe in ready:
                try:
                    call.result, call.done, worker.call = worker.pipe.recv(), True, None
                except (EOFError, OSError):
                    self._replace(worker, call, "crashed")
            elif time.monotonic() - worker.started > self._timeout:
                self._replace(worker, call, f"took over {self._timeout:g} s (see --timeout)")

    def _replace(self, worker: _Worker, call: _Call, fault: str) -> None:
        self._workers.remove(worker)
        worker.stop()
        if call.retried:
            call.result, call.done = Lost(f"the worker {fault}, twice"), True
        else:
            call.retried = True
            _send(self._start(), call)

    def _start(self) -> _Worker:
        ours, theirs = self._context.Pipe()
        arguments = theirs, self._shared, self._pickled, os.getpid()
        process = self._context.Process(target=_serve, args=arguments, daemon=True)
        process.start()
        theirs.close()
        self._workers.append(_Worker(process, ours))
        return self._workers[-1]


def _send(worker: _Worker, call: _Call) -> None:
    worker.call, worker.started = call, time.monotonic()
    with contextlib.suppress(OSError):  # if it has died, reading its answer will tell
        worker.pipe.send((call.function, call.item))


def _serve(pipe: Connection, shared: Any, pickled: bool, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business
    _die_with(parent)
    multiprocessing.current_process().daemon = False  # or it could have no workers of its own
    shared = pickle.loads(shared) if pickled else shared
    with contextlib.suppress(EOFError, OSError):
        while True:
            function, item = pipe.recv()
            pipe.send(attempt(function, shared, item))


def _die_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if sys.platform == "linux":  # the kernel does it, even to a worker that is stuck in C
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
    threading.Thread(target=watch, daemon=True).start()
