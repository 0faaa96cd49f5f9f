"""HDF5, through the library `h5py`. MATLAB's version 7.3 is HDF5 too."""

import contextlib
import math
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from workbench.extras import require
from workbench.motion.joint_data.layouts.arrays.contents import WIDEST, Contents, is_signal
from workbench.motion.joint_data.layouts.arrays.matlab import OBJECT
from workbench.motion.joint_data.layouts.guard import guarded, require_few_numbers

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_STARTS = (0, 512, 1024, 2048)  # a program may put a block of its own first


def read(path: Path, head: bytes) -> Contents | None:
    if not any(head.startswith(_SIGNATURE, start) for start in _STARTS):
        return None
    h5py = require("h5py", "logs", f"Reading {path}")
    return guarded(lambda: _contents(path, h5py), f"the HDF5 file {path}", [path])


def _contents(path: Path, h5py: ModuleType) -> Contents:
    contents = Contents()

    def visit(name: str, node: Any) -> None:
        if name.startswith("#"):  # MATLAB's own bookkeeping
            return
        _add_attributes(contents, name, node)
        if not isinstance(node, h5py.Dataset) or node.shape is None or not is_signal(node.shape):
            return
        if node.external or node.is_virtual:
            contents.unread[name] = "a link to other files"
            return
        require_few_numbers(path, contents.count + math.prod(node.shape))
        if "MATLAB_class" in node.attrs:
            _add_matlab(contents, name, node)
        else:
            contents.add(name, node[()])

    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        _add_attributes(contents, "", file)
        file.visititems(visit)  # which follows no link out of the file
    return contents


def _add_attributes(contents: Contents, name: str, node: Any) -> None:
    """They may give a rate, a unit or the names of columns."""
    for key in node.attrs:
        if not key.startswith("MATLAB"):
            with contextlib.suppress(OSError, TypeError):  # of a type that NumPy lacks
                contents.add(f"{name}/{key}".lstrip("/"), node.attrs[key])


def _add_matlab(contents: Contents, name: str, node: Any) -> None:
    """MATLAB stores each array transposed, text as numbers, and a cell as references."""
    if "MATLAB_object_decode" in node.attrs:
        contents.unread[name] = OBJECT
    elif _is_text(node):
        contents.add(name, _lines(node))
    elif node.attrs["MATLAB_class"] == b"cell" and "MATLAB_empty" not in node.attrs:
        cells = [node.file[reference] for reference in node[()].flat[:WIDEST]]
        if all(map(_is_text, cells)):
            contents.add(name, [_lines(cell)[0] for cell in cells])
    elif "MATLAB_empty" not in node.attrs:
        contents.add(name, node[()].T)


def _is_text(node: Any) -> bool:
    return node.attrs.get("MATLAB_class") == b"char" and "MATLAB_empty" not in node.attrs


def _lines(node: Any) -> list[str]:
    return ["".join(map(chr, codes)) for codes in np.atleast_2d(node[()].T)]
