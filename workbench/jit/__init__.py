"""Compilation of the arithmetic that runs at every step."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

from workbench.jit.cache import KernelCache

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., object])

_ENTRY_POINTS: dict[object, Callable[..., Any]] = {}


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep the result on disk where that is possible."""
    return _compiled(function)


def step_kernel(function: F) -> F:
    """A `kernel` that makes no array, and so need not count references to those that it gets.

    That counting is atomic, and a large part of a small kernel's time. It is inlined into its
    callers, which changes no result.
    """
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: F, **options: Any) -> F:
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True}  # less to compile
    compiled = numba.njit(**options)(function)
    if isinstance(compiled, Dispatcher):  # it is not, under NUMBA_DISABLE_JIT
        KernelCache(function, options).serve(compiled)
    return cast(F, compiled)


def bound(function: Callable[..., T], *arguments: Any, free: int) -> Callable[..., T]:
    """A kernel with its arguments filled in, but for the last `free`, which are examples.

    It skips the type check of each call, a quarter of a small kernel's time. So later arguments
    must be exactly like the examples: the same dtype and dimensions, and contiguous.
    """
    if isinstance(function, Dispatcher):
        key = function, tuple(map(_kind, arguments))
        if key not in _ENTRY_POINTS:  # Numba takes a millisecond to name the type of a record
            _ENTRY_POINTS[key] = function.compile(tuple(map(numba.typeof, arguments)))
        function = _ENTRY_POINTS[key]
    return functools.partial(function, *arguments[: len(arguments) - free])


def _kind(value: object) -> object:
    """All that decides a value's type in a kernel."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return type(value)
