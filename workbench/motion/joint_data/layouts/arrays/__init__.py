"""Files of named arrays: Parquet, HDF5, MATLAB's and NumPy's. Each is known by its first bytes."""

from collections.abc import Callable
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.files import first_bytes
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.layouts.arrays import hdf5, matlab, npz, parquet
from workbench.motion.joint_data.layouts.arrays.contents import Contents
from workbench.motion.joint_data.layouts.arrays.tabulate import tabulate
from workbench.motion.joint_data.table import Table

_FORMATS: list[Callable[[Path, bytes], Contents | None]] = [
    parquet.read,
    hdf5.read,
    matlab.read,
    npz.read,
]
_PICKLES = (".pkl", ".pickle", ".pt", ".pth", ".joblib")


def read(path: Path, setting: ColumnsSetting) -> Table | None:
    if not path.is_file():
        return None
    head = first_bytes(path, "joint data")
    for read_format in _FORMATS:
        if contents := read_format(path, head):
            return tabulate(path, contents, setting)
    if path.suffix.lower() in _PICKLES and head.startswith((b"\x80", b"PK")):
        raise WorkbenchError(
            f"{path} is a pickle, which could run any program, so it is never loaded. "
            "Save its arrays with numpy.savez, or as CSV."
        )
    return None
