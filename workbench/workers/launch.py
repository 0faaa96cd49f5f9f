"""Starting workers: on this machine, or on a cluster."""

import os
from contextlib import AbstractContextManager, closing

from workbench.errors import require_positive
from workbench.workers.executor import Executor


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
        from workbench.workers.cluster import Cluster

        return closing(Cluster(shared, scheduler, timeout))
    from workbench.workers.pool import Pool

    return closing(Pool(shared, workers or cores(), timeout))


def check_resources(workers: int | None, timeout: float | None) -> None:
    given = {"workers": workers, "timeout": timeout}
    require_positive(**{name: value for name, value in given.items() if value is not None})


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
