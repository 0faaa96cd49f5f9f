"""Compilation of the arithmetic that runs at every step."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep the result on disk where that is possible.

    The cache follows the function's own file: after editing a kernel that another file calls,
    delete the `__pycache__` folders.
    """
    try:
        return cast(F, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # neither the install nor the user's home is writable
        return cast(F, numba.njit(error_model="numpy")(function))
