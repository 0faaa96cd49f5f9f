"""The XY path of a G-code program."""

import cmath
import math
import re
from dataclasses import dataclass, field
from pathlib import Path as File

from workbench.errors import WorkbenchError, warn
from workbench.files import read_text
from workbench.motion.path import Path, Segment

_COMMENT = re.compile(r"\([^)]*\)|;.*")
_WORD = re.compile(r"([A-Z])([-+]?(?:\d+[.,]?\d*|[.,]\d+))")
_MM, _INCH = 0.001, 0.0254
_SAME = 1e-9  # m

_MODES: dict[float, tuple[str, object]] = {
    **{code: ("motion", code) for code in (0, 1, 2, 3)},
    80: ("motion", None),
    20: ("unit", _INCH),
    21: ("unit", _MM),
    90: ("relative", False),
    91: ("relative", True),
    90.1: ("relative_centres", False),
    91.1: ("relative_centres", True),
}
# The XY plane, no compensation, tool lengths, path blending and feed a minute change nothing here.
_NEUTRAL = {17, 40, 43, 44, 49, 61, 61.1, 64, 94, 97, 98, 99}
_WORK_OFFSETS = {54, 55, 56, 57, 58, 59}
_MACHINE_MOVES = {28, 30, 53}
_REFUSED = {
    "another plane": (18, 19),
    "cutter compensation": (41, 42, 41.1, 42.1),
    "a canned cycle": (73, 74, 76, *range(81, 90)),
    "a change of coordinates": (10, 16, 51, 52, 68, 92),
    "a feed that is not a distance a minute": (93, 95),
}


def read_gcode(path: str | File) -> Path:
    """The path of G0 to G3 in the XY plane. It starts where the first rapid moves end."""
    machine = _Machine()
    for number, line in enumerate(read_text(path, "G-code").split("\n"), 1):
        try:
            if not machine.execute(_words(line)):
                break
        except WorkbenchError as error:
            raise WorkbenchError(f"{path}, line {number}: {error}") from None
    if not machine.segments:
        raise WorkbenchError(f"{path} has no G1, G2 or G3 move in the XY plane.")
    if machine.passed_over:
        words = ", ".join(sorted(machine.passed_over))
        warn(f"{path}: the table moves in X and Y alone, and passes over {words} words.")
    return Path.of(machine.segments)


def _words(line: str) -> list[tuple[str, float]]:
    text = "".join(_COMMENT.sub("", line).replace("\u2212", "-").upper().split()).lstrip("/")
    if text.startswith("%"):
        return []
    if rest := _WORD.sub("", text := re.sub(r"\*\d+$", "", text)):  # less a printer's checksum
        raise WorkbenchError(
            f"{rest[:20]!r} is not G-code of letters and numbers. Put comments in brackets; "
            "variables and expressions are not supported."
        )
    return [(letter, float(value.replace(",", "."))) for letter, value in _WORD.findall(text)]


@dataclass
class _Machine:
    """The modal state of a controller, in SI units."""

    here: complex = 0j
    motion: int | None = None
    unit: float = _MM
    relative: bool = False
    relative_centres: bool = True
    feed: float = math.inf
    work_offset: float = 54
    lost: bool = False  # after a move to a place that only the real machine knows
    segments: list[Segment] = field(default_factory=list)
    passed_over: set[str] = field(default_factory=set)

    def execute(self, words: list[tuple[str, float]]) -> bool:
        """Carry out one line. False at the program's end."""
        codes = [value for letter, value in words if letter == "G"]
        switches = {value for letter, value in words if letter == "M"}
        values = self._values(words)
        if switches & {97, 98}:
            raise WorkbenchError("subprograms are not supported. Write their moves out.")
        for code in codes:
            self._set(code)
        if "F" in values:
            if values["F"] <= 0:
                raise WorkbenchError(f"the feed must be above 0, not {values['F']:g}.")
            self.feed = values["F"] * self.unit / 60
        if _MACHINE_MOVES.intersection(codes):
            self.lost |= bool(self.segments) and (
                bool(values.keys() & {"X", "Y"}) or "Z" not in values
            )
        elif 4 not in codes and values.keys() & {"X", "Y", "I", "J", "R"}:
            self._move(values)
        return not switches & {2, 30}

    def _values(self, words: list[tuple[str, float]]) -> dict[str, float]:
        values = {}
        for letter, value in words:
            if letter in "ABCUVW":
                raise WorkbenchError(f"the table has no {letter} axis. Remove the word.")
            if letter in values and letter != "M":
                raise WorkbenchError(f"{letter} stands twice. Give each move a line of its own.")
            if abs(value) > 1e9:
                raise WorkbenchError(f"the number after {letter} is too large.")
            if letter in "EMSTZ":
                self.passed_over.add(letter)
            if letter != "G":
                values[letter] = value
        return values

    def _set(self, code: float) -> None:
        if code in _MODES:
            setattr(self, *_MODES[code])
        elif code in _WORK_OFFSETS:
            if self.segments and code != self.work_offset:
                raise WorkbenchError(f"G{code:g} moves the path by an offset that is not known.")
            self.work_offset = code
        elif code == 4 or code in _MACHINE_MOVES:
            self.passed_over.add(f"G{code:g}")
        elif code not in _NEUTRAL:
            what = next((f", {name}," for name, codes in _REFUSED.items() if code in codes), "")
            raise WorkbenchError(
                f"G{code:g}{what} is not supported, and may change the path. Post the program "
                "with G0 to G3 in the XY plane alone."
            )

    def _move(self, values: dict[str, float]) -> None:
        if self.motion is None:
            raise WorkbenchError("a move comes before any of G0, G1, G2 and G3.")
        if self.lost:
            raise WorkbenchError("a move follows G28, G30 or G53, whose place is not known.")
        start, end = self.here, self._point(values, "X", "Y", self.relative)
        if self.motion >= 2:
            self.segments += self._arc(start, end, values)
        elif abs(end - start) > _SAME and (self.motion or self.segments):
            self.segments.append(Segment.line(start, end, self.feed if self.motion else math.inf))
        self.here = end

    def _point(self, values: dict[str, float], x: str, y: str, relative: bool) -> complex:
        origin, rest = (self.here, 0j) if relative else (0j, self.here / self.unit)
        return origin + self.unit * complex(values.get(x, rest.real), values.get(y, rest.imag))

    def _arc(self, start: complex, end: complex, values: dict[str, float]) -> list[Segment]:
        side, chord, closed = (
            (1 if self.motion == 3 else -1),
            end - start,
            abs(end - start) <= _SAME,
        )
        if ("R" in values) == bool(values.keys() & {"I", "J"}):
            raise WorkbenchError("an arc needs either I and J, or R.")
        if values.get("P", 1) != 1:
            raise WorkbenchError("an arc of several turns is not supported. Write each one out.")
        if "R" in values:
            if closed:
                raise WorkbenchError("R cannot place a full circle. Give its centre by I and J.")
            radius = abs(values["R"]) * self.unit
            self._require_fit(radius, max(radius, abs(chord) / 2))
            # A negative R asks for the long way round.
            rise = math.copysign(math.sqrt(max(0.0, radius**2 - abs(chord) ** 2 / 4)), values["R"])
            centre = start + chord / 2 + side * rise * 1j * chord / abs(chord)
        else:
            centre = self._point(values, "I", "J", self.relative_centres)
            self._require_fit(abs(start - centre), abs(end - centre))

        sweep = (
            math.tau if closed else side * cmath.phase((end - centre) / (start - centre)) % math.tau
        )
        if abs(chord) < 0.1 * abs(start - centre) and sweep > math.pi:
            # Nearly a circle: its centre stays, and a tiny line takes up the file's rounding.
            reached = centre + (start - centre) * cmath.exp(1j * side * sweep)
            rest = [Segment.line(reached, end, self.feed)] if abs(end - reached) > _SAME else []
            return [Segment.arc(start, centre, side * sweep, self.feed), *rest]
        if sweep < 1e-6:
            return [Segment.line(start, end, self.feed)]
        # The centre moves by the file's rounding, so that the arc meets both of its ends.
        centre = start + chord / 2 * (1 + side * 1j / math.tan(sweep / 2))
        return [Segment.arc(start, centre, side * sweep, self.feed)]

    def _require_fit(self, radius: float, needed: float) -> None:
        if radius <= _SAME or abs(needed - radius) > max(2.5e-5, 0.002 * radius):
            raise WorkbenchError(
                f"the arc's ends do not fit its radius of {radius / self.unit:.6g}: its end needs "
                f"{needed / self.unit:.6g}. Check X, Y, and I and J or R."
            )
