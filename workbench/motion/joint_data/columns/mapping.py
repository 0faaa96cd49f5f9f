"""Which column is which: what the names say, overruled by the `columns` setting."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.errors import WorkbenchError, listed, unknown
from workbench.motion.joint_data.columns.advice import (
    guess_clock,
    guess_positions,
    items_for,
    topic_of,
)
from workbench.motion.joint_data.columns.clock import PLAIN_NAMES, Clock, find_clock
from workbench.motion.joint_data.columns.conditions import find_conditions, find_episode
from workbench.motion.joint_data.columns.labels import by_number
from workbench.motion.joint_data.columns.matching import match_columns
from workbench.motion.joint_data.columns.order import in_joint_order
from workbench.motion.joint_data.columns.setting import ColumnsSetting, choose
from workbench.motion.joint_data.columns.units import FACTORS, folded, si_unit, split_unit
from workbench.motion.joint_data.data import CONDITIONS, POSITIONS, SIGNALS
from workbench.motion.joint_data.table import Table
from workbench.robot.model import Joint, Robot

_ALIASES = {"ref": "reference", "u": "command", "time": "t"}
_SHOWN = 12  # names in a message


@dataclass(frozen=True)
class Source:
    """The column of one signal of one joint."""

    column: int
    unit: str = ""
    scale: float | None = None
    current: bool = False
    plain: bool = True  # named as `run --csv` names it, or given by the user
    exact: bool = True  # so sure that the user need not be told
    given: bool = False
    numbered: bool = False  # matched by its place among others, with no joint's name
    remark: str = ""
    rival: int | None = None

    @property
    def trust(self) -> tuple[bool, ...]:
        return self.given, self.plain, not self.numbered


def signal_of(target: str, joints: Sequence[Joint]) -> str:
    """What the left side of an item, as "elbow" or "ref.elbow", speaks of."""
    if any(joint.name == target for joint in joints):
        return "q"
    signal = target.partition(".")[0]
    return _ALIASES.get(signal, signal)


def _target_of(signal: str, joint: str) -> str:
    return joint if signal == "q" else f"{signal}.{joint}"


class Mapping:
    """`clock`, and `sources` by signal and joint. Raises if it finds no time or no position."""

    def __init__(
        self, table: Table, robot: Robot, setting: ColumnsSetting, needs_position: bool = True
    ) -> None:
        self.path, self.joints, self._setting = table.path, robot.driven, setting
        self.names = self._header(table)
        self.sources: dict[tuple[str, str], Source] = {}
        self._match(robot, None if "topic" in table.applied else setting.topic)
        clock = find_clock(self.names)
        if clock is None and not self.names[0]:  # the index of a pandas frame
            clock = Clock(0)
        is_bare = not (table.has_header or setting.header)
        if is_bare and len(self.names) == len(self.joints) + (setting.rate is None):
            first = len(self.names) - len(self.joints)
            clock = Clock(0)
            for column, joint in enumerate(self.joints, first):
                self.sources["q", joint.name] = Source(column, exact=False)
        if setting.rate:
            clock = Clock(scale=1 / setting.rate)
        for target, text in setting.items.items():
            if target in table.applied:
                continue
            if _ALIASES.get(target, target) in ("t", "dt"):
                clock = self._given_clock(clock, text, steps=target == "dt")
            else:
                self._give(target, text)
        has_position = any(signal in ("q", "reference") for signal, _ in self.sources)
        if clock is None or (needs_position and not has_position):
            raise self._refusal(clock, is_bare, table.remark)
        self.clock, self.episode = clock, find_episode(self.names)
        self._add_conditions()
        if clock.column is not None:
            self._require_unit(clock.column, clock.unit, "s", "t")

    def keep_motion(self) -> None:
        """Keep one position for each joint, as `q`: the one that a trajectory should follow."""
        kept = {}
        for joint in self.joints:
            found = [self.sources.get((signal, joint.name)) for signal in ("reference", "q")]
            if sources := [source for source in found if source]:
                kept["q", joint.name] = max(sources, key=lambda each: each.trust)
        self.sources = kept

    def factor(self, signal: str, joint: Joint) -> float:
        """What takes this signal's column to SI units. Raises if the column is in doubt."""
        source = self.sources[signal, joint.name]
        target = _target_of(signal, joint.name)
        if source.rival is not None:
            one, other = self.names[source.column], self.names[source.rival]
            topic = topic_of(one, other, joint.name)
            items = (
                [f"topic:{topic}"]
                if topic
                else [
                    f"{_target_of(*key)}:{each.column + 1}"
                    for key, each in self.sources.items()
                    if each.rival is not None
                ]
            )
            raise WorkbenchError(
                f"{self.path}: {one!r} and {other!r} both stand for {target}. "
                f"Remove one, or choose with {self.cure(*items)}"
            )
        if signal in CONDITIONS and signal != "payload":
            return source.scale or 1
        si = joint.unit if signal in POSITIONS else f"{joint.unit}/s"
        if signal == "payload":
            si = "kg"
        if signal in ("effort", "command"):
            si = "A" if si_unit(source.unit) == "A" else joint.effort_unit
        self._require_unit(source.column, source.unit, si, target)
        return FACTORS[si].get(source.unit, 1) * (source.scale or 1)

    def cure(self, *items: str) -> str:
        """The `columns` setting as it is now, with these items, ready for a shell."""
        return self._setting.cure(*items)

    def cure_unit(self, targets: Sequence[str], unit: str) -> str:
        """The setting with this unit for these targets, whose columns stay as they are."""
        items = []
        for target in targets:
            columns = self._setting.items.get(target, "").partition("(")[0].strip()
            items.append(f"{target}:{columns} ({unit})" if columns else f"{target}:{unit}")
        return self.cure(*items)

    def describe(self, with_clock: bool = False) -> str | None:
        """The mapping in words; None if every name was exact, unless `with_clock`."""
        time = " + ".join(self.names[column] or "the first column" for column in self.clock.columns)
        is_plain = folded(split_unit(time)[0]) in (*PLAIN_NAMES, "")
        is_given = any(key in self._setting.items for key in ("t", "dt", "time"))
        if (
            (is_plain or is_given)
            and not with_clock
            and all(s.exact for s in self.sources.values())
        ):
            return None
        if with_clock:
            time += f" ({self.clock.unit})"
        parts = [f"{'dt' if self.clock.steps else 't'} ← {time or 'the rate'}"]
        for signal in SIGNALS:
            found = {
                joint.name: self.names[source.column]
                for joint in self.joints
                if (source := self.sources.get((signal, joint.name)))
            }
            if signal == "q":
                parts += [f"{joint} ← {name}" for joint, name in found.items()]
            elif found:
                first, *others = found.values()
                parts.append(f"{signal} ← {first}" + (f" … {others[-1]}" if others else ""))
        remarks = dict.fromkeys(each.remark for each in self.sources.values() if each.remark)
        return " ".join(
            [f"{self.path} is read as: {', '.join(parts)}.", *remarks, "--set columns= changes it."]
        )

    def listing(self) -> str:
        more = f" and {len(self.names) - _SHOWN} more" if len(self.names) > _SHOWN else ""
        return ", ".join(name[:60] for name in self.names[:_SHOWN]) + more

    def _header(self, table: Table) -> list[str]:
        header = self._setting.header
        if len(header) > len(table.names):
            raise WorkbenchError(
                f"columns names {len(header)} columns, but {self.path} has {len(table.names)}."
            )
        return header + table.names[len(header) :]

    def _match(self, robot: Robot, topic: str | None) -> None:
        names = self.names
        if topic:
            topic = topic.strip("/") + "/"
            names = [name if name.lstrip("/").startswith(topic) else "" for name in names]
        for key, match in match_columns(names, robot).items():
            label = match.label
            self.sources[key] = Source(
                match.column,
                label.unit,
                current=label.current,
                plain=label.plain,
                exact=label.exact or names[match.column] == f"q_motor.{key[1]}",
                numbered=label.joint is None,
                remark=match.remark,
                rival=match.rival,
            )
        for joint in self.joints:  # a torque is no command to a current
            effort = self.sources.get(("effort", joint.name))
            if effort and effort.current:
                self.sources.pop(("command", joint.name), None)

    def _add_conditions(self) -> None:
        """Those that the setting has not spoken of, from the columns that nothing else uses."""
        used = {source.column for source in self.sources.values()}.union(self.clock.columns)
        ignored = [target for target, text in self._setting.items.items() if text == "none"]
        found = {}
        for signal, joint, column in find_conditions(self.names, [j.name for j in self.joints]):
            if column not in used and signal not in ignored and f"{signal}.{joint}" not in ignored:
                stem, unit = split_unit(self.names[column])
                found[signal, joint] = Source(
                    column, unit, exact=stem in (signal, f"{signal}.{joint}")
                )
        self.sources |= {key: each for key, each in found.items() if key not in self.sources}

    def _given_clock(self, found: Clock | None, text: str, steps: bool) -> Clock:
        choice = choose(text, self.names)
        if choice.columns is None and found and found.column is not None:
            return replace(found, unit=choice.unit, scale=choice.scale, steps=steps)
        if not choice.columns or len(choice.columns) > 2:
            raise WorkbenchError(
                f"In columns, the time needs one column, or seconds..nanoseconds, not {text!r}."
            )
        column, *rest = choice.columns
        unit = choice.unit or self._stated_unit(column, choice.scale)
        return Clock(column, unit, choice.scale, rest[0] if rest else None, steps)

    def _give(self, target: str, text: str) -> None:
        signal, joints = self._target(target)
        choice = choose(text, self.names)
        if choice.columns is None:  # a unit for the columns that were found
            signals = POSITIONS if signal == "q" else (signal,)
            keys = [(s, joint) for s in signals for joint in joints if (s, joint) in self.sources]
            if not keys:
                raise WorkbenchError(
                    f"In columns, {target}:{text} needs a column, as {self.path} has none by that "
                    f"name. Its columns are {self.listing()}."
                )
            for key in keys:
                unit = choice.unit or self._stated_unit(self.sources[key].column, choice.scale)
                self.sources[key] = replace(self.sources[key], unit=unit, scale=choice.scale)
            return
        columns = choice.columns
        if signal in CONDITIONS and len(columns) == 1:
            columns = columns * len(joints)
        elif len(columns) == len(joints):
            columns = in_joint_order(columns, self.names, joints)
        elif columns:
            raise WorkbenchError(
                f"In columns, {target} needs {len(joints)} of the columns of {self.path}, "
                f"but {text!r} stands for {len(columns)}."
            )
        is_reordered = columns != sorted(columns)
        remark = (
            f"The columns {text} go by their names, not by their order." if is_reordered else ""
        )
        for joint in joints:
            self.sources.pop((signal, joint), None)
        for joint, column in zip(joints, columns, strict=False):
            unit = choice.unit or self._stated_unit(column, choice.scale)
            label = by_number(self.names[column])
            current = bool(label and label.current) and not choice.unit
            self.sources[signal, joint] = Source(
                column, unit, choice.scale, current, exact=not remark, given=True, remark=remark
            )

    def _target(self, target: str) -> tuple[str, list[str]]:
        """The signal and the joints of "elbow", "effort.elbow" or "effort"."""
        joints = [joint.name for joint in self.joints]
        if target in joints:
            return "q", [target]
        signal = signal_of(target, self.joints)
        _, dot, joint = target.partition(".")
        if signal not in SIGNALS:
            others = ["t", "dt", "rate", "topic", "sheet", "episode", "publisher", "calibration"]
            raise unknown("name in columns", target, [*joints, *SIGNALS, *others])
        if dot and joint not in joints:
            raise unknown("joint in columns", joint, joints)
        return signal, [joint] if dot else joints

    def _stated_unit(self, column: int, scale: float | None) -> str:
        """The unit in a column's name. One that is not known, such as counts, yields to a scale."""
        name = self.names[column]
        unit = split_unit(name)[1]
        if len(unit) == 1 and name[-1].isalpha():  # "axis_a" is not in amperes
            return ""
        return unit if si_unit(unit) or scale is None else ""

    def _require_unit(self, column: int, unit: str, si: str, target: str) -> None:
        if unit and unit not in FACTORS[si]:
            known = {factor: name for name, factor in reversed(FACTORS[si].items())}
            raise WorkbenchError(
                f"{self.path}: the column {self.names[column]!r} cannot be in {unit}. Use one of "
                f"{', '.join(sorted(known.values()))}, or give a scale: "
                f"{self.cure(f'{target}:{column + 1} (0.001*{si})')}"
            )

    def _refusal(self, clock: Clock | None, is_bare: bool, remark: str) -> WorkbenchError:
        """What is missing, with a guess at the setting that would supply it."""
        lacks, items, taken = [], [], clock.columns if clock else []
        used = {source.column for source in self.sources.values()}
        joints, example = [joint.name for joint in self.joints], "For example"
        if clock is None:
            lacks.append("no header with a time column")
            time = guess_clock(self.names, used, len(joints))
            taken = [] if time is None else [time]
            unit = "s" if time is None else self._stated_unit(time, None) or "s"
            items.append("rate:100" if time is None else f"t:{time + 1} ({unit})")
        if not any(signal in POSITIONS for signal, _ in self.sources):
            lacks.append(f"no column for {', '.join(joints[:_SHOWN])}")
            positions = guess_positions(self.names, used.union(taken), joints)
            items += items_for(positions, joints)
            pairs = (f"{joint} is {self.names[i]:.60}" for joint, i in positions.items())
            example = f"If {listed(pairs)}" if positions else example
        has = (
            f"It has {len(self.names)} columns."
            if is_bare
            else f"Its columns are {self.listing()}."
        )
        problem = " ".join([f"{self.path} has {', and '.join(lacks)}.", has, remark]).strip()
        if not items:
            return WorkbenchError(problem)
        return WorkbenchError(
            f"{problem}\nSay which is which, by name or number, with any unit after it, as in "
            f"(deg). {example}:\n  {self.cure(*items)}"
        )
