"""MATLAB's .mat files up to version 7, through SciPy."""

from pathlib import Path

from workbench.motion.joint_data.layouts.arrays.contents import Contents
from workbench.motion.joint_data.layouts.guard import guarded, require_few_numbers

OBJECT = "a MATLAB object, such as a table or a timeseries: save it as plain arrays or a struct"


def read(path: Path, head: bytes) -> Contents | None:
    is_version_4 = path.suffix.lower() == ".mat" and b"\0" in head[:4] and b"\0\0" in head[:12]
    if not (is_version_4 or (head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI"))):
        return None
    from scipy.io.matlab import MatlabOpaque, loadmat

    def add(contents: Contents, name: str, value: object) -> None:
        if isinstance(value, MatlabOpaque):
            contents.unread["a variable" if name == "None" else name] = OBJECT
        elif isinstance(value, dict):
            for key, part in value.items():
                if not key.startswith("__"):
                    add(contents, f"{name}/{key}".lstrip("/"), part)
        elif isinstance(value, list):  # of structs, as Simulink's signals
            for index, part in enumerate(value):
                add(contents, f"{name}/{part.get('label') or index}", part)
        else:
            contents.add(name, value)

    def parse() -> Contents:
        contents = Contents()
        with path.open("rb") as file:
            add(contents, "", loadmat(file, simplify_cells=True))
        require_few_numbers(path, contents.count)
        return contents

    return guarded(parse, f"the MATLAB file {path}", [path])
