"""Where work runs. The local pool and a cluster both have this shape."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from workbench.errors import WorkbenchError, describe

T = TypeVar("T")


@dataclass(frozen=True)
class Lost:
    """Stands in for the result of a call that raised, or that crashed or hung twice."""

    reason: str


class Executor(Protocol):
    """Made around one `shared` object, such as a task, which reaches each worker once."""

    def map(self, function: Callable[[Any, Any], T], items: Sequence[Any]) -> Iterator[T | Lost]:
        """`function(shared, item)` for each item, in order. The caller may stop reading early."""

    def warm_up(self, function: Callable[[Any, Any], object], items: Sequence[Any]) -> None:
        """Let idle workers make such calls, for what they load. Nobody waits for them."""

    def close(self) -> None:
        """Stop whatever still runs."""


def attempt(function: Callable[[Any, Any], T], shared: object, item: object) -> T | Lost:
    """One call, on a worker."""
    try:
        return function(shared, item)
    except (Exception, SystemExit) as error:
        return Lost(describe(error))


def pickled_for_workers(shared: object) -> bytes:
    """With the functions and classes of a script or a notebook, which a worker cannot import."""
    import cloudpickle

    try:
        return cloudpickle.dumps(shared)
    except Exception as error:  # a user's objects may refuse in any way
        raise WorkbenchError(
            f"The task cannot be sent to the workers ({describe(error)}). Let your controller "
            "and your cost hold no open file, lock or connection."
        ) from None
