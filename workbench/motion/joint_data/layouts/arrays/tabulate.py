"""From named arrays to a table: which way each runs, on which clock, and its columns' names."""

import posixpath
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed, unknown
from workbench.motion.joint_data.columns.clock import find_clock, parse_time
from workbench.motion.joint_data.columns.labels import by_number, words_of
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.columns.units import split_unit
from workbench.motion.joint_data.layouts import named_rows
from workbench.motion.joint_data.layouts.arrays.contents import WIDEST, Contents
from workbench.motion.joint_data.layouts.blocks import Block, merged
from workbench.motion.joint_data.layouts.cell_grid import Grid
from workbench.motion.joint_data.table import ArrayTable, Table

_LISTS_OF_NAMES = ("name", "names", "joints", "columns", "header", "labels", "items", "order")
_RATES = ("fps", "rate", "fs", "hz", "freq", "frequency", "samplerate", "samplingrate")
_PERIODS = ("dt", "ts", "period", "timestep", "sampletime")
_ONLY_HOLDERS = ("data", "values", "signals", "arr_0")  # names that say nothing of what they hold


class _ManyClocks(Table):
    interleaved = True

    def __init__(self, path: Path, time: str, groups: list[tuple[Array, dict[str, Array]]]) -> None:
        self.path, self.names, self._blocks = path, [time], []
        for t, columns in groups:
            places = range(len(self.names), len(self.names) + len(columns))
            self._blocks.append(Block(t, places, list(columns.values())))
            self.names += columns

    def numbers(self, columns: list[int]) -> Array:
        return merged(self._blocks, columns)


def tabulate(path: Path, contents: Contents, setting: ColumnsSetting) -> Table:
    """`topic` in the setting chooses a group of the file."""
    arrays = {name: array for name, array in _with_dates(contents).items() if array.ndim}
    if setting.topic:
        arrays = _of_group(arrays, setting.topic.strip("/"))
    if not arrays:
        raise WorkbenchError(f"{path} has no array of numbers over time. {contents.remark}".strip())
    clocks = _clocks(arrays)
    lengths = {len(arrays[name]) for name in clocks}
    lengths = lengths or {max(Counter(max(each.shape) for each in arrays.values()))}
    if table := _by_named_rows(path, contents, max(lengths)):
        return table

    signals = {name: each for name, each in arrays.items() if not lengths.isdisjoint(each.shape)}
    shared = posixpath.commonpath([_group(name) for name in signals])
    groups: dict[str | None, dict[str, Array]] = {}
    for name, array in signals.items():
        fitting = [clock for clock in clocks if len(arrays[clock]) in array.shape]
        clock = max(fitting, key=lambda each: _kinship(name, each), default=None)
        rows = array if len(array) == (len(arrays[clock]) if clock else max(lengths)) else array.T
        short = _leaf(name) if name in clocks else name.removeprefix(f"{shared}/")
        if name in clocks and len(clocks) > 1:
            continue
        groups.setdefault(clock, {}).update(_columns(contents, name, short, rows))

    if len(clocks) > 1:
        time = _leaf(clocks[0])
        if len({split_unit(_leaf(clock))[1] for clock in clocks}) > 1:
            raise WorkbenchError(f"{path}: give its times one unit. They are {listed(clocks)}.")
        own = [(arrays[clock], columns) for clock, columns in groups.items() if clock]
        table = _ManyClocks(path, time, own)
    else:
        (columns,) = groups.values()
        table = _on_one_clock(path, contents, columns, is_one_array=len(signals) == 1)
    table.remark, table.applied = contents.remark, ("topic",)
    return table


def _on_one_clock(
    path: Path, contents: Contents, columns: dict[str, Array], is_one_array: bool
) -> Table:
    names, values = list(columns), list(columns.values())
    if find_clock(names) is None and (period := _period(contents)):
        return ArrayTable(path, ["time (s)", *names], [period * np.arange(len(values[0])), *values])
    is_bare = is_one_array and names[0].endswith("[0]") and by_number(names[0]) is None
    table = ArrayTable(path, names, values)
    if is_bare or names[0] == "[0]":  # one matrix, like a text file with no header
        table.names, table.has_header = [f"column {i + 1}" for i in range(len(names))], False
    return table


def _with_dates(contents: Contents) -> dict[str, Array]:
    """The numbers, and any time that is written as text."""
    texts = contents.texts.items()
    dates = {name: cells for name, cells in texts if len(cells) > 1 and find_clock([_leaf(name)])}
    return {name: np.array(list(map(parse_time, cells))) for name, cells in dates.items()} | (
        contents.numbers
    )


def _of_group(arrays: dict[str, Array], group: str) -> dict[str, Array]:
    """Its arrays, and the clocks of the groups that it lies in."""
    chosen = {name: array for name, array in arrays.items() if f"/{group}/" in f"/{name}"}
    if not chosen:
        raise unknown("topic", group, sorted(set(map(_group, arrays)) - {""})[:20])
    inner = next(iter(chosen))
    above = [name for name in _clocks(arrays) if inner.startswith(f"{_group(name)}/".lstrip("/"))]
    return {name: arrays[name] for name in above} | chosen


def _clocks(arrays: dict[str, Array]) -> list[str]:
    """The time of each group that has one."""
    vectors: dict[str, list[str]] = {}
    for name, array in arrays.items():
        if array.ndim == 1:
            vectors.setdefault(_group(name), []).append(name)
    found = [(names, find_clock(list(map(_leaf, names)))) for names in vectors.values()]
    return [names[clock.columns[0]] for names, clock in found if clock]


def _period(contents: Contents) -> float | None:
    """In s, from a single number such as `fps` or `dt`."""
    for name, value in contents.numbers.items():
        key = "".join(words_of(_leaf(name)))
        if not value.ndim and 0 < value < np.inf and key in _RATES + _PERIODS:
            return float(1 / value if key in _RATES else value)
    return None


def _columns(contents: Contents, name: str, short: str, rows: Array) -> dict[str, Array]:
    """An array's columns, named after it and after any list of names that goes with it."""
    stem, unit = split_unit(short)
    stem = "/".join(part for part in stem.split("/") if part not in _ONLY_HOLDERS)
    stated = contents.texts.get(f"{name}/unit") or contents.texts.get(f"{name}/units") or [""]
    if rows.ndim == 1:
        plain = short if unit else stem or short
        return {f"{plain} ({stated[0]})" if stated[0] and not unit else plain: rows}
    if rows.shape[1] > WIDEST:
        return {}
    labels = _labels(contents, name, rows.shape[1])
    if labels is None:
        names = [f"{stem}[{i}]" for i in range(rows.shape[1])]
    elif find_clock(labels) or name.endswith("_values"):  # a whole table, perhaps of pandas
        names = labels
    else:
        names = [f"{stem}/{label}".lstrip("/") for label in labels]
    units = stated if len(stated) == len(names) else [unit or stated[0]] * len(names)
    names = [f"{each} ({unit})" if unit else each for each, unit in zip(names, units, strict=True)]
    return dict(zip(names, rows.T, strict=True))


def _labels(contents: Contents, name: str, width: int) -> list[str] | None:
    """The nearest list of `width` different names."""
    lists = {}
    for key, texts in contents.texts.items():
        labels = [each.strip() for each in texts[0].split(",")] if len(texts) == 1 else texts
        last_word = "".join(words_of(key)[-1:])
        if len(labels) == len(set(labels)) == width and last_word.endswith(_LISTS_OF_NAMES):
            lists[key] = labels
    nearest = max(lists, key=lambda key: SequenceMatcher(None, name, key).ratio(), default=None)
    return None if nearest is None else lists[nearest]


def _by_named_rows(path: Path, contents: Contents, count: int) -> Table | None:
    """Rows that each name their joints are read as the same rows in a text file are."""
    texts = {name: cells for name, cells in contents.texts.items() if len(cells) == count}
    numbers = {name: each for name, each in contents.numbers.items() if each.shape[:1] == (count,)}
    if not any(map(named_rows.names_joints, texts)):
        return None

    def lines() -> Iterator[str]:
        for row in range(count):
            cells = [" ".join(each[row].replace('"', "").split()) for each in texts.values()]
            yield "\t".join(cells + [str(each[row].tolist()) for each in numbers.values()]) + "\n"

    return named_rows.read(Grid(path, lines, "\t", [*texts, *numbers], skipped=0))


def _group(name: str) -> str:
    return name.rpartition("/")[0].lstrip("/")


def _leaf(name: str) -> str:
    return name.rpartition("/")[2]


def _kinship(name: str, clock: str) -> tuple[int, int]:
    """Greatest for the clock of an array's own group, and then for that of the next one up."""
    shared = posixpath.commonpath([_group(name), _group(clock)])
    return len(shared), -len(_group(clock))
