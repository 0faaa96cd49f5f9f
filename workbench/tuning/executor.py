"""Where work runs. The local pool and a cluster both have this shape."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from workbench.errors import describe, require_positive

T = TypeVar("T")


@dataclass(frozen=True)
class Lost:
    """Stands in for the result of a call that raised, or that crashed or hung twice."""

    reason: str


class Executor(Protocol):
    """Made around one `shared` object, such as a task, which reaches each worker once."""

    def map(self, function: Callable[[Any, Any], T], items: Sequence[Any]) -> Iterator[T | Lost]:
        """`function(shared, item)` for each item, in order. The caller may stop reading early."""

    def close(self) -> None:
        """Stop whatever still runs."""


def open_executor(
    shared: object,
    workers: int | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
) -> AbstractContextManager[Executor]:
    """A Dask cluster if there is a `scheduler`; else `workers` processes, by default one a core.

    A call that takes over `timeout` seconds counts as hung.
    """
    check_resources(workers, timeout)
    if scheduler:
        from workbench.tuning.cluster import Cluster

        return closing(Cluster(shared, scheduler, timeout))
    from workbench.tuning.pool import Pool

    return closing(Pool(shared, workers or _cores(), timeout))


def check_resources(workers: int | None, timeout: float | None) -> None:
    given = {"workers": workers, "timeout": timeout}
    require_positive(**{name: value for name, value in given.items() if value is not None})


def attempt(function: Callable[[Any, Any], T], shared: object, item: object) -> T | Lost:
    """One call, on a worker."""
    try:
        return function(shared, item)
    except (Exception, SystemExit) as error:
        return Lost(describe(error))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
