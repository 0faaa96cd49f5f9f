"""Workers on a Dask cluster."""

import asyncio
import concurrent.futures
import contextlib
import functools
import logging
import multiprocessing
import pickle
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import cloudpickle

from workbench import __version__
from workbench.errors import WorkbenchError, describe, warn
from workbench.workers.executor import Lost, pickled_for_workers
from workbench.workers.pool import Pool

T = TypeVar("T")
Context = tuple[str, str, float | None]  # the job, its version of workbench, and its timeout

_CONNECTING = 10  # s
_IDLE = 600  # s after which a worker lets go of the process of a job that has gone quiet
_REMINDER = 30  # s with no answer before we look whether there are any workers
_CUT_OFF = asyncio.CancelledError, concurrent.futures.CancelledError, OSError
_DASK_LOG = logging.getLogger("distributed.client")


class Cluster:
    """An Executor. The shared object travels whole, so workers need none of the user's files.

    Each thread of a Dask worker passes its calls to a Pool of one process. A crash or a hang then
    costs what it does on one machine, and the threads do not wait for Python's lock.
    """

    def __init__(self, shared: object, address: str, timeout: float | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise WorkbenchError(
                "--scheduler needs Dask: install workbench with the extra `cluster`."
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECTING, set_as_default=False)
        except (OSError, ValueError) as error:
            raise WorkbenchError(
                f"No Dask scheduler answers at {address} ({error}). `dask scheduler` starts one."
            ) from None
        _DASK_LOG.addFilter(_is_no_traceback)
        self._address, self._job, self._timeout = address, secrets.token_hex(8), timeout
        # A task rather than scattered data: the scheduler can then make it again for a new worker.
        payload = cloudpickle.dumps(_Parcel(pickled_for_workers(shared)))
        with self._explaining():
            self._payload = self._client.submit(bytes, payload, key=f"workbench-{self._job}")

    def map(self, function: Callable[[Any, Any], T], items: Sequence[Any]) -> Iterator[T | Lost]:
        context = self._job, __version__, self._timeout
        calls = [pickle.dumps((function, item)) for item in items]  # opaque to Dask's own graph
        with self._explaining():
            futures = self._client.map(
                _relay(), calls, key="trial", payload=self._payload, context=context, pure=False
            )
        for future in futures:
            with self._explaining():
                result = self._result(future)
            yield result

    def warm_up(self, function: Callable[[Any, Any], object], items: Sequence[Any]) -> None:
        """A cluster's workers may be others by the time that there is work."""

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the workers also let go by themselves
            if self._client.status == "running":
                self._client.run(_release, self._job, on_error="ignore", callback_timeout=5)
        with contextlib.suppress(OSError):
            self._client.close(timeout=_CONNECTING)
        _DASK_LOG.removeFilter(_is_no_traceback)

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        while True:
            try:
                return future.result(timeout=_REMINDER)
            except TimeoutError:
                if not self._client.nthreads(callback_timeout=_REMINDER):
                    warn(f"Waiting for a worker. Start one with `dask worker {self._address}`.")
            except KilledWorker:
                return Lost("every worker that was given the trial died")

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        """Turn a fault of the cluster into one message. It ends the run, and costs no trial."""
        try:
            yield
        except (Exception, asyncio.CancelledError) as error:
            if isinstance(error, ImportError):
                problem = f"{error}. Install it there, in the version that this machine has"
            elif isinstance(error, _CUT_OFF) or self._client.status != "running":
                problem = "The connection to its scheduler is lost. Start that again"
            else:
                problem = f"{describe(error)}. Each worker needs this version of workbench"
            raise WorkbenchError(
                f"The cluster at {self._address} failed. {problem}. The trials so far are safe: "
                "go on with `workbench resume`."
            ) from error


def _is_no_traceback(record: logging.LogRecord) -> bool:
    """Dask's client logs the faults that it also raises, and that we then explain."""
    return not record.exc_info


def _relay() -> Callable[..., Any]:
    """The function for Dask to run. It travels by value, and so runs without workbench too."""

    def relay(call: bytes, payload: bytes, context: Context) -> Any:
        from distributed import get_worker

        try:
            from workbench.workers.cluster import _call

            return _call(call, payload, context)
        except ImportError as error:
            lack = f"the library {error.name}" if error.name else f"a library ({error})"
            raise ImportError(f"The worker at {get_worker().address} lacks {lack}") from None

    return relay


# The rest runs on the workers.

_idle: list[tuple[str, float, Pool]] = []  # pop and append are safe between threads


@dataclass
class _Parcel:
    """The shared object, to be unpickled within a call, from where a fault can be reported."""

    pickled: bytes

    @functools.cached_property
    def contents(self) -> object:
        return pickle.loads(self.pickled)


@dataclass
class _Unfit:
    """The answer of a worker that cannot run this job at all. It is no trial's fault."""

    error: Exception


def _open_and_call(parcel: _Parcel, call: bytes) -> Any:
    try:
        shared, (function, item) = parcel.contents, pickle.loads(call)
    except Exception as error:
        unreadable = WorkbenchError(f"A worker cannot load the task: {describe(error)}")
        return _Unfit(_failed_import(error) or unreadable)
    try:
        return function(shared, item)
    except Exception as error:
        if failed := _failed_import(error):
            return _Unfit(failed)
        raise


def _failed_import(error: BaseException | None) -> ImportError | None:
    if error is None or isinstance(error, ImportError):
        return error
    return _failed_import(error.__cause__)


def _call(call: bytes, payload: bytes, context: Context) -> Any:
    job, version, timeout = context
    if version != __version__:
        raise WorkbenchError(f"A worker has workbench {__version__}, and the job {version}")
    multiprocessing.current_process().daemon = False  # Dask's workers are, which forbids children
    pool = _take(job) or Pool(payload, 1, timeout, pickled=True)
    result = next(pool.map(_open_and_call, [call]))
    if isinstance(result, _Unfit):
        pool.close()  # the next process may find the library installed
        raise result.error
    _idle.append((job, time.monotonic(), pool))
    return result


def _take(job: str) -> Pool | None:
    """An idle pool of this job. Those that other jobs have abandoned are closed on the way."""
    for entry in list(_idle):
        owner, since, pool = entry
        if owner == job or time.monotonic() - since > _IDLE:
            try:
                _idle.remove(entry)
            except ValueError:  # another thread was quicker
                continue
            if owner == job:
                return pool
            pool.close()
    return None


def _release(job: str) -> None:
    while pool := _take(job):
        pool.close()
