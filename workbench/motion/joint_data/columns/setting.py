"""The `columns` setting, as in "t:Zeit (ms),q:A1..A6 (deg),effort.elbow:9 (12.5*A)"."""

import math
import re
import shlex
from dataclasses import dataclass, field

from workbench.errors import WorkbenchError, require_positive, unknown
from workbench.motion.joint_data.columns.order import family_of, numbers_in
from workbench.motion.joint_data.columns.units import folded, si_unit, spelled
from workbench.parameters import number

_ITEM = re.compile(r"\s*(.+?)\s*[:=]\s*(.*?)\s*", re.DOTALL)
_SPAN = re.compile(r"(\d{1,9})(?:\s*\.\.\s*(\d{1,9}))?")
_WITH_UNIT = re.compile(r"(.*?)\s*\(([^()]*)\)")
_SCALED = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|-)?\s*\*?\s*(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Choice:
    """The right side of one item."""

    columns: list[int] | None  # None leaves them to be found by name
    unit: str = ""
    scale: float | None = None


@dataclass
class ColumnsSetting:
    items: dict[str, str] = field(default_factory=dict)  # by their left sides
    header: list[str] = field(default_factory=list)  # names in place of the file's own
    topic: str | None = None
    sheet: str | None = None
    calibration: str | None = None  # the path of a LeRobot arm's file
    publisher: int | None = None  # from 1, among those that contradict each other
    rate: float | None = None  # Hz
    episodes: tuple[int, int] | None = None  # the first and the last to read

    @classmethod
    def parse(cls, text: str | None) -> "ColumnsSetting":
        if not text:
            return cls()
        if not isinstance(text, str):
            raise WorkbenchError(f'columns must be text such as "t:1,q:2..7", not {text!r:.60}.')
        parts = text.split(",")
        if not any(map(_ITEM.fullmatch, parts)):
            return cls(header=[part.strip() for part in parts])
        items = {}
        for part in filter(str.strip, parts):
            if not (match := _ITEM.fullmatch(part)):
                raise WorkbenchError(f"In columns, {part!r} is not of the form what:column.")
            if match[1] in items:
                raise WorkbenchError(f"In columns, {match[1]} is given twice.")
            items[match[1]] = match[2]
        setting = cls(items, topic=items.pop("topic", None), sheet=items.pop("sheet", None))
        setting.calibration = items.pop("calibration", None)
        if "publisher" in items:
            if not re.fullmatch(r"\d{1,9}", text := items.pop("publisher")):
                raise WorkbenchError(f"In columns, publisher needs a number, not {text!r:.40}.")
            setting.publisher = int(text)
        if "rate" in items:
            setting.rate = number("The rate in columns", items.pop("rate").lower().rstrip("hz "))
            require_positive(rate=setting.rate)
        if "episode" in items:
            if not (span := _SPAN.fullmatch(items.pop("episode"))):
                raise WorkbenchError("In columns, episode needs a number, or a range as 0..9.")
            setting.episodes = int(span[1]), int(span[2] or span[1])
        return setting

    def pairs(self) -> dict[str, str]:
        """Every item, as it would be written."""
        span = self.episodes and "..".join(map(str, dict.fromkeys(self.episodes)))
        parts = {"sheet": self.sheet, "topic": self.topic, "rate": self.rate, "episode": span}
        parts |= {"publisher": self.publisher, "calibration": self.calibration}
        return {key: str(value) for key, value in parts.items() if value} | self.items

    def cure(self, *items: str) -> str:
        """This setting with these items too, ready for a shell."""
        pairs = self.pairs() | dict(item.split(":", 1) for item in items)
        text = ",".join(f"{key}:{value}" for key, value in pairs.items())
        return f"--set columns={shlex.quote(text)}"


def choose(text: str, names: list[str]) -> Choice:
    """The columns among `names` that the right side of an item stands for."""
    if (found := _find(text, names)) is not None:
        return Choice(found)
    if text == "none":
        return Choice([])
    if si_unit(spelled(text)):
        return Choice(None, spelled(text))
    match = _WITH_UNIT.fullmatch(text)
    stem = match[1] if match else text
    found = _find(stem, names)
    if not match or (stem and found is None):
        raise unknown("column", stem, [*names[:20], f"or a number from 1 to {len(names)}"])
    scaled = _SCALED.fullmatch(" ".join(match[2].split()))
    assert scaled  # every part of the pattern is optional
    scale = None if not scaled[1] else -1.0 if scaled[1] == "-" else float(scaled[1])
    if scale is not None and not 0 < abs(scale) < math.inf:
        raise WorkbenchError(f"In columns, the scale in {text!r} must be finite, and not 0.")
    return Choice(found, spelled(scaled[2]), scale)


def _between(first: str, last: str, names: list[str]) -> list[int]:
    """For "a1..a6", the names that are numbered from the one to the other, wherever they stand."""
    family, low, high = family_of(first), numbers_in(first), numbers_in(last)
    if family != family_of(last):
        return []
    alike = [i for i, name in enumerate(names) if family_of(name) == family]
    return [i for i in alike if low <= numbers_in(names[i]) <= high]


def _find(text: str, names: list[str]) -> list[int] | None:
    """A name, a number from 1, a range "first..last" or a pattern with "*"."""
    if not text:
        return None
    if text in names:
        return [names.index(text)]
    if text.isdecimal() and 1 <= int(text[:9]) <= len(names):
        return [int(text) - 1]
    first, dots, last = text.partition("..")
    if dots and (start := _find(first.strip(), names)) and (end := _find(last.strip(), names)):
        low, high = names[start[0]], names[end[-1]]
        if (low, high) == (first.strip(), last.strip()) and (family := _between(low, high, names)):
            return family
        return list(range(start[0], end[-1] + 1)) or None
    pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", folded(text)))))
    return [i for i, name in enumerate(names) if pattern.fullmatch(folded(name))] or None
