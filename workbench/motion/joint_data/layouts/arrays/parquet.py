"""Parquet, through the library `pyarrow`."""

from collections.abc import Collection
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.extras import require
from workbench.motion.joint_data.layouts.arrays.contents import Contents
from workbench.motion.joint_data.layouts.guard import guarded, require_few_numbers

_PANDAS_INDEX = "__index_level_0__"


def read(path: Path, head: bytes) -> Contents | None:
    if not head.startswith(b"PAR1"):
        return None
    library(path)
    return guarded(lambda: contents_of(path), f"the Parquet file {path}", [path])


def library(path: Path) -> ModuleType:
    for module in "pyarrow", "pyarrow.compute":
        require(module, "logs", f"Reading {path}")
    return require("pyarrow.parquet", "logs", f"Reading {path}")


def contents_of(path: Path, wanted: Collection[str] | None = None) -> Contents:
    """Of the `wanted` columns, or of all but pictures and other bytes. For use under `guarded`."""
    import pyarrow as pa

    with path.open("rb") as stream:
        file = library(path).ParquetFile(stream, pre_buffer=False)
        fields = [field for field in file.schema_arrow if "binary" not in str(field.type)]
        names = [field.name for field in fields if wanted is None or field.name in wanted]
        require_few_numbers(path, file.metadata.num_rows * len(names))
        table = file.read(names, use_threads=False)
    while any(pa.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    contents = Contents()
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name == _PANDAS_INDEX and pa.types.is_integer(column.type):
            continue
        if name in contents.numbers:
            raise WorkbenchError(f"{path} has two columns that are named {name!r}.")
        _add(contents, "time" if name == _PANDAS_INDEX else name, column.combine_chunks())
        require_few_numbers(path, contents.count)
    return contents


def _add(contents: Contents, name: str, column: Any) -> None:
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if not pa.types.is_nested(column.type):
        contents.add(name, _plain(column))
    elif hasattr(column, "value_lengths") and not pa.types.is_nested(column.type.value_type):
        lengths = column.value_lengths().fill_null(0).to_numpy()
        items = _plain(column.flatten())
        if items.dtype.kind == "f":
            contents.add(name, _rows(items, lengths))
        elif len(items) and items.dtype.kind == "O":
            lists = np.split(items, np.cumsum(lengths)[:-1])
            contents.add(
                name, np.array([f"[{', '.join(map(str, each))}]" for each in lists], object)
            )


def _plain(column: Any) -> Any:
    """Floats with NaN for each null, dates or text."""
    import pyarrow as pa

    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind) or pa.types.is_decimal(kind):
        column = column.cast(pa.float64(), safe=False)
    elif pa.types.is_string(kind) or pa.types.is_large_string(kind):
        column = column.fill_null("")
    return column.to_numpy(zero_copy_only=False)


def _rows(items: Any, lengths: Any) -> Any:
    """(rows, the usual length) from the items of lists. A list of another length gives NaN."""
    width = np.bincount(lengths[lengths > 0], minlength=1).argmax()
    rows = np.full((len(lengths), width), np.nan)
    whole = lengths == width
    rows[whole] = items[np.repeat(whole, lengths)].reshape(whole.sum(), width)
    return rows
