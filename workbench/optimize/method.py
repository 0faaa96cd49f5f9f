"""What a method is: a function that returns a generator. Its keyword arguments are its options.

    def search(space, rng, horizon, *, population: Population = 20) -> Search:
        costs = yield space.first_population(rng, population)
        ...

It yields a generation, (k, d), receives its costs, (k,), and never ends. A cost may be infinite
but is never NaN. `horizon` is the number of evaluations over which a schedule should run. An
option's annotation says which values it takes; a default of None means "chosen from the problem".

A stored run is restored by asking for its points again. So with a change to a method's points,
raise `RULES` in `workbench/versions.py`: older runs then go on from their best trials instead.
"""

import inspect
import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Literal, get_args, get_origin

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, unknown

Search = Generator[Array, Array, None]


@dataclass(frozen=True)
class Between:
    """The closed range of a numerical option."""

    low: float
    high: float = math.inf

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"of {self.low:g} or more"
        return f"from {self.low:g} to {self.high:g}"


Count = Annotated[int, Between(1, 100_000)]
Population = Annotated[int, Between(2, 100_000)]
Fraction = Annotated[float, Between(0, 1)]
Weight = Annotated[float, Between(0, 10)]


@dataclass(frozen=True)
class Method:
    search: Callable[..., Search]
    kinds: tuple[str, ...] = ("real",)
    #: It learns from the better half of a generation, so a trial that is sure to miss that half
    #: may stop early. The papers' methods are run as published, on every cost.
    ignores_worse_half: bool = False
    #: For a method with no state but its trials: `learner(space, rng, horizon, **options)`, whose
    #: `propose(points, costs)` goes on from any points. Its runs are restored without a replay.
    learner: Callable[..., Any] | None = None

    @property
    def summary(self) -> str:
        return (self.search.__doc__ or "").partition("\n")[0]

    @property
    def options(self) -> dict[str, Any]:
        """Each option's default."""
        return dict(self.search.__kwdefaults__ or {})

    def read_options(self, name: str, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every option's value: those given, as text or as values, checked; the rest by default."""
        options = self.options
        annotations = inspect.get_annotations(self.search)
        for key, value in given.items():
            if key not in options:
                raise unknown(f"{name} option", key, options)
            if value is not None:
                options[key] = _read(f"The {name} option {key}", value, annotations[key])
        return options


def read_number(what: str, value: object, kind: type, limits: Between) -> Any:
    """`value`, a number or its text, as a finite `kind` (int or float) within the limits."""
    number = math.nan
    if isinstance(value, str | Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except (ValueError, OverflowError):
            number = math.nan
    fits = math.isfinite(number) and limits.low <= number <= limits.high
    if not fits or kind(number) != number:
        noun = "a whole number" if kind is int else "a number"
        raise WorkbenchError(f"{what} must be {noun} {limits}, not {value!r}.")
    return kind(value if isinstance(value, int | np.integer) else number)


def _read(what: str, value: object, annotation: Any) -> Any:
    if get_origin(annotation) is Literal:
        if value not in get_args(annotation):
            choices = " or ".join(get_args(annotation))
            raise WorkbenchError(f"{what} must be {choices}, not {value!r}.")
        return value
    if get_origin(annotation) is Annotated:
        return read_number(what, value, *get_args(annotation))
    return _read(what, value, get_args(annotation)[0])  # `X | None`
