"""Calling one kernel from another by its address.

A loop that calls its blocks this way is compiled once, whichever blocks it is given.
"""

import functools
import hashlib
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from workbench.arrays import Array, Records
from workbench.jit.cache import KernelCache

#: A kernel `step(record, signals, table)`, and the arrays that it is to be called on.
CALL = np.dtype([(name, np.intp) for name in ("function", "records", "table", "rows", "columns")])

_ARGUMENTS = 6  # the last four fields of a CALL, and the address and the length of the signals
_intrinsic: Any = intrinsic  # its callers leave out the first argument
_OPTIONS = {"error_model": "numpy", "nopython": True}


def call_of(
    step: Callable[..., None], records: Records, signals: np.dtype, table: Array
) -> tuple[int, ...]:
    """The fields of a CALL. The caller must keep `records` and the 2-D `table` alive."""
    function = _for_each_record(step, records.dtype, signals).address
    return function, records.ctypes.data, table.ctypes.data, *table.shape


@functools.cache
def _for_each_record(step: Callable[..., None], own: np.dtype, shared: np.dtype) -> Any:
    def each(records: int, table: int, rows: int, columns: int, signals: int, count: int) -> None:
        own_records = numba.carray(_pointer(records), count, own)
        shared_records = numba.carray(_pointer(signals), count, shared)
        numbers = numba.carray(_pointer(table), (rows, columns), np.float64)
        for i in range(count):
            step(own_records[i], shared_records[i], numbers)

    # Kernels from the cache are linked by name, so each needs a name of its own.
    identity = f"{step.__module__}.{step.__qualname__} {own}"
    each.__qualname__ = f"each_{hashlib.sha256(identity.encode()).hexdigest()[:16]}"
    function: Any = CFunc(each, ((numba.intp,) * _ARGUMENTS, numba.void), {}, _OPTIONS)
    KernelCache(each, _OPTIONS).serve(function)
    function.compile()
    return function


@_intrinsic
def call(typing: Any, function: Any, arguments: Any) -> Any:
    """In a kernel: call the `function` at an address with a tuple of whole numbers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        numbers = [builder.extract_value(values[1], i) for i in range(_ARGUMENTS)]
        kind = ir.FunctionType(ir.VoidType(), [number.type for number in numbers])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), numbers)

    return numba.void(numba.intp, numba.types.UniTuple(numba.intp, _ARGUMENTS)), generate


@_intrinsic
def _pointer(typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(numba.types.voidptr))

    return numba.types.voidptr(numba.intp), generate
