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
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from workbench.errors import WorkbenchError
from workbench.files import write_atomically
from workbench.locations import CACHE

_COMPILERS = sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__
_PATIENCE = 20  # s, with another process that is compiling a kernel
_WIDTH = 79  # of the line that shows progress
_compiling: list[str] = []  # each is called by the one before


class KernelCache(NullCache):
    """One file for each kernel and signature, so that processes share no index to race for."""

    def __init__(self, function: Callable[..., object], options: Mapping[str, object]) -> None:
        self._function, self._options = function, options
        self._while_compiling = contextlib.ExitStack()

    def serve(self, compiled: Any) -> None:
        """Become the cache of one of Numba's functions."""
        compile_or_load = compiled.compile

        def compile(*signature: Any) -> Any:
            with global_compiler_lock, self._while_compiling:
                return compile_or_load(*signature)

        compiled._cache, compiled.compile = self, compile

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        """On a miss, other processes that need the kernel wait until this one has compiled it."""
        path = self._path(sig, target_context.codegen())
        if not path.exists():
            self._while_compiling.enter_context(_progress(self._function.__name__))
            self._while_compiling.enter_context(_alone(path))
        try:
            stored = pickle.loads(path.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        # Numba's own cache imports all of the compiler here, and SciPy: most of a second.
        rtsys.initialize(target_context)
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


@contextlib.contextmanager
def _alone(path: Path) -> Iterator[None]:
    from filelock import FileLock

    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, NotImplementedError):  # a timeout too: then both compile
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_suffix(".lock"), _PATIENCE))
        yield


@contextlib.contextmanager
def _progress(name: str) -> Iterator[None]:
    """A line on a terminal, which names the kernels that are being compiled."""
    _compiling.append(name.strip("_"))
    _show(_compiling)
    try:
        yield
    finally:
        _compiling.pop()
        _show(_compiling)


def _show(names: list[str]) -> None:
    if sys.stderr and sys.stderr.isatty():
        line = f"Compiling, on first use only: {names[-1]}" if names else ""
        sys.stderr.write(f"\r{line:{_WIDTH}.{_WIDTH}}\r")
        sys.stderr.flush()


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
