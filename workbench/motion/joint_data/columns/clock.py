"""Time, however it is named and written."""

import contextlib
import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from workbench.arrays import Array
from workbench.motion.joint_data.columns.labels import words_of
from workbench.motion.joint_data.columns.units import FACTORS, si_unit, split_unit

PLAIN_NAMES = ("t", "time", "timestamp", "stamp", "seconds")
_NAMES = (  # the preferred first, with their words run together
    *PLAIN_NAMES,
    *("timefromstart", "elapsed", "elapsedtime", "timeelapsed", "simtime", "reltime", "rostime"),
    *("headerstamp", "times", "timestamps", "ts", "datetime", "sec", "secs"),
    *("ms", "millis", "milliseconds", "micros", "zeit", "temps", "tiempo", "tempo"),
)
_NANOSECONDS = ("nanosec", "nanosecs", "nsec", "nsecs", "nanos", "nanoseconds")
_EPOCH = (0.9e9, 4.2e9)  # s since 1970: the years 1998 to 2103
_DAY = 86400.0
_TIME_OF_DAY = re.compile(
    r"(?:(?P<days>\d{1,5}) days?,? |[\d./-]{6,10}[ T/_-]+|[\w ,.-]{5,20} \d{4},? )?"
    r"(?:(?P<hours>\d{1,4}):)?(?P<minutes>\d\d?):(?P<seconds>\d\d(?:[.,]\d+)?) ?(?P<half>[AP]M)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Clock:
    """Where the time of each row comes from."""

    column: int | None = None
    unit: str = ""
    scale: float | None = None  # s for each unit of the column, or for each row if there is none
    nanoseconds: int | None = None  # a column to add to whole seconds
    steps: bool = False  # the column holds the time since the row before

    @property
    def columns(self) -> list[int]:
        return [column for column in (self.column, self.nanoseconds) if column is not None]

    def seconds(self, values: Array) -> Array:
        """The time since the first row, from the (rows, columns) of `columns`."""
        if self.column is None:
            return np.arange(len(values)) * (self.scale or 1)
        t = np.cumsum(values[:, 0]) if self.steps else values[:, 0]
        t = t - t[0]
        if self.nanoseconds is not None and not (t % 1).any():
            t += (values[:, 1] - values[0, 1]) * 1e-9
        t *= FACTORS["s"][self.unit or "s"] * (self.scale or 1)
        midnights = np.abs(np.diff(t, prepend=0) + _DAY) < 60
        return t + _DAY * np.cumsum(midnights)

    def reading(self, row: Array) -> float:
        """What the clock showed at one row of `columns`, in s. 0 if it only tells intervals."""
        if self.column is None or self.steps:
            return 0.0
        fraction = row[1] * 1e-9 if self.nanoseconds is not None and not row[0] % 1 else 0
        return float(row[0] + fraction) * FACTORS["s"][self.unit or "s"] * (self.scale or 1)


def find_clock(names: list[str]) -> Clock | None:
    """The column that is named as a time, with its nanoseconds if they stand apart."""
    found = []
    for column, name in enumerate(names):
        for stem, unit in (name, ""), split_unit(name):
            key = "".join(words_of(stem))
            if key in _NAMES:
                unit = unit or (key if si_unit(key) == "s" else "")
                found.append((_NAMES.index(key), name != key, column, unit))
                break
    if not found:
        return None
    *_, column, unit = min(found)
    parent = words_of(split_unit(names[column])[0])
    for other, words in enumerate(map(words_of, names)):
        is_rest = bool(words) and words[-1] in _NANOSECONDS and words[:-1] in ([], parent)
        if is_rest and other != column and FACTORS["s"].get(unit or "s") == 1:
            return Clock(column, unit, nanoseconds=other)
    return Clock(column, unit)


def epoch_unit(stamp: float) -> str:
    """The unit in which a stamp is a date of our era, if that is finer than seconds; else ""."""
    units = ("ms", "us", "ns")
    return next((unit for unit in units if _EPOCH[0] < stamp * FACTORS["s"][unit] < _EPOCH[1]), "")


def parse_time(text: str) -> float:
    """Seconds, from an ISO date with a time, a time of day or a duration; otherwise NaN.

    Any other date is passed over, as its day and month cannot be told apart.
    """
    text = text.strip()
    if ":" not in text:
        return math.nan
    with contextlib.suppress(ValueError):
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if not (match := _TIME_OF_DAY.fullmatch(text)):
        return math.nan
    hours = int(match["hours"] or 0)
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].upper() == "PM")
    minutes = 60 * (24 * int(match["days"] or 0) + hours) + int(match["minutes"])
    return 60 * minutes + float(match["seconds"].replace(",", "."))
