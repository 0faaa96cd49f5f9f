"""NumPy's .npz and .npy. An array of Python objects is a pickle, and is never loaded."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np

from workbench.motion.joint_data.layouts.arrays.contents import Contents, is_signal
from workbench.motion.joint_data.layouts.guard import guarded, require_few_numbers


def read(path: Path, head: bytes) -> Contents | None:
    is_archive = head.startswith(b"PK") and (path.suffix.lower() == ".npz" or b".npy" in head)
    if not (is_archive or head.startswith(b"\x93NUMPY")):
        return None
    return guarded(lambda: _contents(path, is_archive), f"the NumPy file {path}", [path])


def _contents(path: Path, is_archive: bool) -> Contents:
    contents = Contents()
    if not is_archive:
        with path.open("rb") as file:
            _add(contents, path, "", file)
        return contents
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as part:
                    _add(contents, path, member.removesuffix(".npy"), part)
    return contents


def _add(contents: Contents, path: Path, name: str, file: IO[bytes]) -> None:
    npy = np.lib.format
    is_first_version = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, kind = read_header(file)
    if kind.hasobject:
        contents.unread[name or "its array"] = "pickled objects, which could run any program"
    elif is_signal(shape):
        require_few_numbers(path, contents.count + math.prod(shape))
        file.seek(0)
        contents.add(name, npy.read_array(file, allow_pickle=False))
