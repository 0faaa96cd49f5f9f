"""Decoding many serialised messages at once.

A topic's messages name the same joints again and again, so their numbers lie at the same places.
One message is walked field by field, and the others are read as columns of bytes.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.arrays import Array

_CDR_HEADER = 4  # bytes, of which the second tells the byte order
_BYTES = {"byte": "uint8", "char": "uint8", "octet": "uint8"}


def decode(
    messages: list[bytes], kind: str, types: Any, is_cdr: bool
) -> Iterator[tuple[Array, dict[str, Any]]]:
    """For each layout among messages of one length: the indices of those in it, and their fields.

    A number is (messages,), a list of them (messages, items), and a text is the first message's.
    `types` is a type store of `rosbags`. ROS 2 serialises as CDR, and ROS 1 in its own way.
    """
    rows = np.frombuffer(b"".join(messages), np.uint8).reshape(len(messages), -1)
    indices = np.arange(len(rows))
    while len(rows):
        first = _Walk(rows[:1], types, is_cdr)
        first.whole(kind)
        alike = (rows[:, first.shaping] == rows[0, first.shaping]).all(axis=1)
        yield indices[alike], _Walk(rows[alike], types, is_cdr).whole(kind)
        rows, indices = rows[~alike], indices[~alike]


class _Walk:
    """Through (messages, bytes), by the layout of the first message."""

    def __init__(self, rows: Array, types: Any, is_cdr: bool) -> None:
        self._rows, self._types, self._is_cdr = rows, types, is_cdr
        self._is_big_endian = is_cdr and rows[0, 1] == 0
        self._at = _CDR_HEADER if is_cdr else 0
        self.shaping = [1] if is_cdr else []  # the bytes on which the layout and the names depend

    def whole(self, kind: str) -> dict[str, Any]:
        fields = self._message(kind)
        if self._rows.shape[1] - self._at >= 4:  # more than padding
            raise ValueError(f"a message is longer than a {kind}")
        return fields

    def _message(self, kind: str) -> dict[str, Any]:
        _, fields = self._types.fielddefs[kind]
        return {name: self._field(name, described) for name, described in fields}

    def _field(self, name: str, described: tuple[Any, Any]) -> Any:
        node, detail = described
        if node.name == "NAME":
            return self._message(detail)
        if node.name == "BASE":
            base, _ = detail
            return (
                self._text(name != "frame_id") if base == "string" else self._numbers(base, 1)[:, 0]
            )
        item, length = detail
        count = self._count() if node.name == "SEQUENCE" else length
        item_node, item_detail = item
        if item_node.name == "BASE" and item_detail[0] != "string":
            return self._numbers(item_detail[0], count)
        return [self._field(name, item) for _ in range(count)]

    def _count(self) -> int:
        count = int(self._numbers("uint32", 1)[0, 0])
        self.shaping += range(self._at - 4, self._at)
        return count

    def _text(self, is_shaping: bool) -> str:
        length = self._count()
        letters = self._numbers("uint8", length)[0]
        if is_shaping:
            self.shaping += range(self._at - length, self._at)
        return letters.tobytes().rstrip(b"\0").decode()

    def _numbers(self, base: str, count: int) -> Array:
        kind = np.dtype(_BYTES.get(base, base)).newbyteorder(">" if self._is_big_endian else "<")
        if self._is_cdr and count:
            self._at += -(self._at - _CDR_HEADER) % kind.itemsize
        start, self._at = self._at, self._at + count * kind.itemsize
        if self._at > self._rows.shape[1]:
            raise ValueError("a message is cut short")
        return self._rows[:, start : self._at].view(kind)
