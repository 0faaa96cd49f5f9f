"""From a file to each joint's signals, in SI units and on one clock."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed, warn
from workbench.motion.joint_data.columns.clock import epoch_unit
from workbench.motion.joint_data.columns.mapping import Mapping
from workbench.motion.joint_data.columns.setting import ColumnsSetting
from workbench.motion.joint_data.columns.units import si_unit
from workbench.motion.joint_data.data import POSITIONS, SIGNALS, JointData, held, resampled
from workbench.motion.joint_data.layouts import open_table
from workbench.motion.joint_data.rows import (
    FEWEST_RECORDED,
    intact_rows,
    jumps_to_and_fro,
    rising,
    turns_to_unwrap,
)
from workbench.motion.joint_data.table import Table
from workbench.robot.model import Robot

_LARGEST = 1e100  # anything larger is damage, and would overflow when it is squared

Series = dict[tuple[str, str], Array]  # by signal and joint, with NaN where it was not sampled


class Reader:
    """Maps a table's columns, and reads them. The mapping may be narrowed before that."""

    def __init__(
        self, table: Table, robot: Robot, setting: ColumnsSetting, needs_position: bool = True
    ) -> None:
        self.table = table
        self.mapping = Mapping(table, robot, setting, needs_position)
        self._joints = {joint.name: joint for joint in robot.driven}
        self._chosen = setting.episodes
        self._rows = np.arange(0)  # of the table, for each row of the last result

    @classmethod
    def open(cls, path: str | Path, robot: Robot, columns: str | None) -> "Reader":
        setting = ColumnsSetting.parse(columns)
        return cls(open_table(Path(path), setting, robot), robot, setting)

    def place(self, row: int) -> str:
        """Where a row of the last result stands in the file."""
        return self.table.place(self._rows[row])

    def read(self) -> JointData:
        """One motion: the first episode, or all of them if the clock runs on through them."""
        stamps, series, episodes = self._load()
        (name, first), *others = episodes.items()
        if others:
            together = np.sort(np.concatenate(list(episodes.values())))
            if stamps.size and (np.diff(stamps[together, 0]) >= 0).all():
                return self._recording(str(self.table.path), together, stamps, series)
            other = next(reversed(episodes)).rpartition(" ")[2]
            warn(
                f"{name} is read, as the first of {len(episodes)}. "
                f"For another: {self.mapping.cure(f'episode:{other}')}"
            )
        return self._recording(name, first, stamps, series)

    def episodes(self) -> list[JointData]:
        """Each episode by itself. A file that does not number any is one."""
        stamps, series, episodes = self._load()
        return [self._recording(name, rows, stamps, series) for name, rows in episodes.items()]

    def _load(self) -> tuple[Array, Series, dict[str, Array]]:
        """The clock's columns and the signals at every row, and each episode's intact rows."""
        mapping, table = self.mapping, self.table
        factors = {key: mapping.factor(key[0], self._joints[key[1]]) for key in mapping.sources}
        leading = mapping.clock.columns + ([] if mapping.episode is None else [mapping.episode])
        first = len(leading)
        where = {key: first + i for i, key in enumerate(factors)}
        columns = leading + [source.column for source in mapping.sources.values()]
        values = table.numbers(columns)
        self._require_rows(len(values))
        for column in values.T:
            column[np.abs(column) > _LARGEST] = np.nan

        # Drivers fill what they do not measure with NaN.
        empty = [key for key, i in where.items() if np.isnan(values[:, i]).all()]
        empty = [key for key in empty if key[0] != "q" or table.interleaved]
        if all(key in empty for key in [key for key in where if key[0] in POSITIONS] or where):
            raise WorkbenchError(f"{table.place(0)}: {table.fault(0, columns[first])}")
        if empty and not table.interleaved:
            fault = table.fault(0, columns[where[empty[0]]])
            warn(f"{table.place(0)}: {fault} Columns with no number at all are left out.")
        for key in empty:
            del where[key], mapping.sources[key]
        needed = list(range(len(mapping.clock.columns)))
        if not table.interleaved:
            needed += [i for key, i in where.items() if key[0] in ("q", "reference")]
        rows = intact_rows(table, [columns[i] for i in needed], values[:, needed])
        if table.interleaved:
            rows = rows[np.isfinite(values[:, first:])[rows].any(axis=1)]
        self._require_rows(len(rows))

        for key, i in where.items():
            values[:, i] *= factors[key]  # in place, as a long log fills much of the memory
        stamps = values[:, : len(mapping.clock.columns)]
        self._settle_clock(stamps[rows])
        numbers = None if mapping.episode is None else values[rows, first - 1]
        return stamps, {key: values[:, i] for key, i in where.items()}, self._split(rows, numbers)

    def _split(self, rows: Array, numbers: Array | None) -> dict[str, Array]:
        """The rows of each chosen episode, by its name."""
        path = self.table.path
        if numbers is None or np.isnan(numbers).all():
            if self._chosen is not None:
                raise WorkbenchError(f"{path} has no column that numbers episodes to choose from.")
            return {str(path): rows}
        known = np.flatnonzero(np.isfinite(numbers))
        numbers = held(np.arange(len(rows)), known, numbers[known])
        order = np.argsort(numbers, kind="stable")
        labels, starts = np.unique(numbers[order], return_index=True)
        first, last = self._chosen or (-math.inf, math.inf)
        episodes = {
            f"{path}, episode {label:.15g}" if len(labels) > 1 else str(path): own
            for label, own in zip(labels, np.split(rows[order], starts[1:]), strict=True)
            if len(own) > 1 and first <= label <= last
        }
        if not episodes:
            raise WorkbenchError(
                f"{path} has no such episode of two rows or more. "
                f"Its episodes are {listed(f'{label:.15g}' for label in labels)}."
            )
        return episodes

    def _settle_clock(self, stamps: Array) -> None:
        """Finds the time's unit, and tells the user of the mapping, now that it is whole."""
        mapping, clock = self.mapping, self.mapping.clock
        is_bare = clock.column is not None and not (clock.unit or clock.scale)
        unit = epoch_unit(stamps[0, 0]) if is_bare else ""
        if unit:
            mapping.clock = clock = replace(clock, unit=unit)
        t = clock.seconds(stamps)
        if is_bare and not mapping.names[clock.columns[0]] and (np.diff(t) == 1).all():
            raise WorkbenchError(
                f"{mapping.path} has no time column: its first only counts the rows. "
                f"Give their rate in Hz, as in {mapping.cure('rate:100')}"
            )
        if description := mapping.describe(with_clock=bool(unit)):
            warn(description)
        if is_bare and len(t) >= FEWEST_RECORDED and np.median(np.diff(t)) > 1 - 1e-9:
            warn(
                f"{mapping.path} gives its time no unit. In seconds, it lasts {t[-1]:g} s. "
                f"If that is wrong, name the unit: {mapping.cure(f't:{clock.columns[0] + 1} (ms)')}"
            )

    def _recording(self, name: str, rows: Array, stamps: Array, series: Series) -> JointData:
        """These rows, mended. Their part of `series` is overwritten."""
        clock = self.mapping.clock
        positions = [each for key, each in series.items() if key[0] in POSITIONS]
        sampled = np.column_stack([each[rows] for each in positions or series.values()])
        order, t = rising(self.table, rows, clock.seconds(stamps[rows]), sampled)
        del sampled
        self._rows = rows[order]
        series = {key: _gathered(each, self._rows) for key, each in series.items()}
        self._report_gaps(series)
        series = {key: each for key, each in series.items() if np.isfinite(each).any()}
        self._unwrap(t, series)
        _report_jumps(name, t, series)

        base = self._base(series)
        times, signals = t[base], {}
        self._require_rows(len(times))
        for (signal, joint), values in series.items():
            if signal not in signals:
                signals[signal] = np.full((len(times), len(self._joints)), np.nan)
            known = np.isfinite(values)
            kept = (
                values[base] if known.all() else resampled(signal, times, t[known], values[known])
            )
            signals[signal][:, list(self._joints).index(joint)] = kept
        if "payload" in signals:
            signals["payload"] = np.nanmax(signals["payload"], axis=1)
        self._rows = self._rows[base]
        efforts = [each for key, each in self.mapping.sources.items() if key[0] == "effort"]
        currents = any((e.current or si_unit(e.unit) == "A") and not e.scale for e in efforts)
        start = self.table.origin + clock.reading(stamps[self._rows[0]])
        return JointData(times - times[0], **signals, currents=currents, name=name, start=start)

    def _report_gaps(self, series: Series) -> None:
        for key, values in series.items():
            gaps = np.flatnonzero(np.isnan(values))
            if len(gaps) and not self.table.interleaved:
                row = self._rows[gaps[0]]
                fault = self.table.fault(row, self.mapping.sources[key].column)
                warn(f"{self.table.place(row)}: {fault} Such cells are interpolated.")
                return

    def _unwrap(self, t: Array, series: Series) -> None:
        wrapped = []
        for name, joint in self._joints.items():
            angles = [series[signal, name] for signal in POSITIONS if (signal, name) in series]
            for angle in angles:
                known = np.isfinite(angle)
                if (turns := turns_to_unwrap(joint, t[known], angle[known])) is not None:
                    angle[known] += 2 * math.pi * turns
                    wrapped.append(name)
            if name in wrapped:  # they may start either side of the seam
                starts = [angle[np.isfinite(angle).argmax()] for angle in angles]
                for angle, start in zip(angles, starts, strict=True):
                    angle += 2 * math.pi * round((starts[0] - start) / (2 * math.pi))
        if wrapped:
            names = ", ".join(dict.fromkeys(wrapped))
            warn(f"{self.table.path}: {names} jumps by a whole turn, and is unwrapped.")

    def _base(self, series: Series) -> Array:
        """The rows at which the most often measured position was sampled."""
        for signal in SIGNALS:
            if sampled := [np.isfinite(each) for key, each in series.items() if key[0] == signal]:
                return max(sampled, key=np.sum)
        raise WorkbenchError(f"{self.table.path} has no row with both a time and a position.")

    def _require_rows(self, count: int) -> None:
        if count < 2:
            raise WorkbenchError(
                f"{self.table.path} needs at least two rows of numbers, at different times."
            )


def _report_jumps(name: str, t: Array, series: Series) -> None:
    for (signal, joint), values in series.items():
        known = np.isfinite(values)
        if signal == "q" and jumps_to_and_fro(t[known], values[known]):
            warn(
                f"{name}: {joint} jumps to and fro between two motions, as it does when two "
                "publishers send the same joints. If so, stop one of them and record again."
            )
            return


def _gathered(column: Array, rows: Array) -> Array:
    """These rows of a column. Rows that follow one another are not copied."""
    is_run = (np.diff(rows) == 1).all()
    return column[rows[0] : rows[-1] + 1] if is_run else column[rows]
