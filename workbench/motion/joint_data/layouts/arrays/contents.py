"""What a file of arrays holds, whatever its format."""

from dataclasses import dataclass, field

import numpy as np

from workbench.arrays import Array

WIDEST = 1000  # columns. An array that is larger both ways is a picture, or the like.


@dataclass
class Contents:
    """Each thing goes by its path in the file, as "observations/qpos"."""

    numbers: dict[str, Array] = field(default_factory=dict)  # of up to two dimensions
    texts: dict[str, list[str]] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)  # why, for each that may be missed

    @property
    def count(self) -> int:
        return sum(array.size for array in self.numbers.values())

    @property
    def remark(self) -> str:
        """On what was not read, for a refusal."""
        first = next(iter(self.unread.items()), None)
        return f"Not read is {first[0]}, as it holds {first[1]}." if first else ""

    def add(self, name: str, value: object) -> None:
        """Keeps numbers, text, and the fields of records. Anything else is passed over."""
        array = np.asarray(value)
        if array.dtype.names:
            for part in array.dtype.names:
                self.add(f"{name}/{part}".lstrip("/"), array[part])
        elif array.dtype.kind in "biuf" and is_signal(array.shape):
            self.numbers[name] = array.squeeze().astype(float, copy=False)
        elif array.dtype.kind in "Mm":
            self.add(name, (array - np.zeros((), array.dtype)) / np.timedelta64(1, "s"))
        elif array.size and all(isinstance(each, str | bytes) for each in array.flat):
            self.texts[name] = [_text(each) for each in array.flat]


def is_signal(shape: tuple[int, ...]) -> bool:
    """Whether an array of this shape may be columns over time, or a single number."""
    sides = [side for side in shape if side != 1]
    return 0 not in sides and (len(sides) < 2 or (len(sides) == 2 and min(sides) <= WIDEST))


def _text(value: str | bytes) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()
