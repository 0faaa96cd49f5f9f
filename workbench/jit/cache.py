"""Compiled kernels on disk, each under a hash of everything that it was built from.

Numba's own cache looks only at the file that holds a kernel, so it goes on running old code after
a change to a kernel or a constant in another file.
"""

import contextlib
import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from workbench.errors import WorkbenchError
from workbench.files import write_atomically
from workbench.locations import CACHE

_COMPILERS = sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__


class KernelCache(NullCache):
    """One file for each kernel and signature, so that processes share no index to race for."""

    def __init__(self, function: Callable[..., object], options: Mapping[str, object]) -> None:
        self._function, self._options = function, options

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        target_context.refresh()
        try:
            stored = pickle.loads(self._path(sig, target_context.codegen()).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return CompileResult._rebuild(target_context, *stored)

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        path = self._path(sig, cres.codegen)
        # Without a cache we are only slower.
        with contextlib.suppress(WorkbenchError), write_atomically(path) as temporary:
            temporary.write_bytes(dumps(cres._reduce()))

    def _path(self, signature: Any, codegen: Any) -> Path:
        processor = codegen.magic_tuple()
        checks = os.environ.get("NUMBA_BOUNDSCHECK")
        sources = list(_ingredients(self._function, seen=set()))
        key = repr((_COMPILERS, processor, checks, self._options, str(signature), sources))
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or CACHE / "kernels")
        digest = hashlib.sha256(key.encode()).hexdigest()[:32]
        return folder / f"{self._function.__name__}-{digest}.nbc"


def _ingredients(value: object, seen: set[object], names: tuple[str, ...] = ()) -> Iterator[object]:
    """A kernel's code, and in turn each kernel and constant that it names.

    It is the code in memory that counts, since its file may have changed since it was imported.
    `names` are those that the calling code uses, among which are any attributes of a module.
    """
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType | ModuleType):
        yield value.__name__
        if (value, names) in seen or value.__name__ in ("numpy", "math"):
            return
        seen.add((value, names))
    if isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__, value.__defaults__
        yield from _of_code(value.__code__, value.__globals__, seen)
        for cell in value.__closure__ or ():
            yield from _ingredients(cell.cell_contents, seen)
    elif isinstance(value, ModuleType):
        for name in names:
            if name in vars(value):
                yield from _ingredients(vars(value)[name], seen, names)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, int | float | complex | str | tuple | np.dtype | np.generic):
        yield value


def _of_code(code: CodeType, namespace: dict[str, object], seen: set[object]) -> Iterator[object]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _of_code(constant, namespace, seen)
        else:
            yield constant
    for name in code.co_names:
        value = namespace.get(name)
        yield from _ingredients(value, seen, code.co_names if isinstance(value, ModuleType) else ())
