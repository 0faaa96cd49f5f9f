"""A robot's XML file as a tree of elements that know where they stand."""

import contextlib
import math
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError

_MAX_ELEMENTS = 200_000


@dataclass
class Element:
    """Tags and attribute names are in lower case."""

    tag: str
    attributes: dict[str, str]
    place: str  # for messages: the file, and the line or the link or joint
    children: list["Element"] = field(default_factory=list)
    content: str = ""  # the text between its tags

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]

    def first(self, tag: str) -> "Element":
        """The first such child, or an empty one, whose attributes all take their defaults."""
        return next(iter(self.all(tag)), Element(tag, {}, self.place))

    def text(self, name: str) -> str:
        if not (value := self.attributes.get(name, "").strip()):
            raise self.error(f"<{self.tag}> needs a `{name}`.")
        return value

    def numbers(self, name: str, default: tuple[float, ...]) -> tuple[float, ...]:
        """As many finite numbers as `default` has."""
        if not (text := self.attributes.get(name, "").replace("\u2212", "-").strip()):
            return default
        # Exporters write decimal commas in some countries, and people put commas between numbers.
        for words in text.replace(",", ".").split(), text.replace(",", " ").split():
            with contextlib.suppress(ValueError):
                values = tuple(map(float, words))
                if len(values) == len(default) and all(map(math.isfinite, values)):
                    return values
        wanted = "a finite number" if len(default) == 1 else f"{len(default)} finite numbers"
        raise self.error(f"`{name}` of <{self.tag}> must be {wanted}, not {text!r:.60}.")

    def number(self, name: str, default: float = 0.0) -> float:
        return self.numbers(name, (default,))[0]

    def bound(self, name: str, default: float = 0.0) -> float:
        """A number that may be infinite, for no limit."""
        with contextlib.suppress(ValueError):
            if math.isinf(value := float(self.attributes.get(name, "").replace("\u2212", "-"))):
                return value
        return self.number(name, default)

    def amount(self, name: str, default: float = 0.0) -> float:
        if (value := self.number(name, default)) < 0:
            raise self.error(f"`{name}` of <{self.tag}> must be 0 or more, not {value:g}.")
        return value

    def interval(self, name: str) -> tuple[float, float]:
        """A (low, high) pair from two numbers, or from one."""
        with contextlib.suppress(WorkbenchError):
            return self.amount(name), self.amount(name)
        low, high = self.numbers(name, (0, 0))
        if not 0 <= low <= high:
            raise self.error(f"`{name}` of <{self.tag}> must be LOW HIGH, with 0 ≤ LOW ≤ HIGH.")
        return low, high

    def pose(self) -> Array:
        """An <origin> as a (4, 4) matrix: roll, pitch and yaw about the fixed axes, in turn."""
        pose = np.eye(4)
        for axis, angle in enumerate(self.numbers("rpy", (0, 0, 0))):
            cos, sin, pair = math.cos(angle), math.sin(angle), [(axis + 1) % 3, (axis + 2) % 3]
            pose[pair] = [[cos, -sin], [sin, cos]] @ pose[pair]
        if "quat_xyzw" in self.attributes:
            turn = self._quaternion()
            if "rpy" in self.attributes and not np.allclose(turn, pose[:3, :3], atol=1e-3):
                raise self.error("`rpy` and `quat_xyzw` of <origin> differ. Keep one of them.")
            pose[:3, :3] = turn
        pose[:3, 3] = self.numbers("xyz", (0, 0, 0))
        return pose

    def _quaternion(self) -> Array:
        from scipy.spatial.transform import Rotation

        quaternion = np.array(self.numbers("quat_xyzw", (0, 0, 0, 1)))
        if not quaternion.any():
            raise self.error('`quat_xyzw` of <origin> is all zeros. No rotation is "0 0 0 1".')
        return Rotation.from_quat(quaternion / np.abs(quaternion).max()).as_matrix()

    def error(self, problem: str) -> WorkbenchError:
        return WorkbenchError(f"{self.place}: {problem}")


def parse(text: str, path: Path, numbered: bool) -> Element:
    """The root element. Places give lines if the text is `numbered` as in the file."""
    body = text.lstrip()  # XML allows nothing before its declaration
    skipped = text[: len(text) - len(body)].count("\n")
    parser, stack = expat.ParserCreate("utf-8"), [Element("", {}, "")]
    owner, count = "", 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal owner, count
        if (count := count + 1) > _MAX_ELEMENTS:
            raise WorkbenchError(f"{path} has over {_MAX_ELEMENTS} elements: too many for a robot.")
        attributes = {name.lower(): value for name, value in attributes.items()}
        if len(stack) == 2:
            owner = f", {tag} {attributes['name']}" if attributes.get("name") else ""
        line = f", line {parser.CurrentLineNumber + skipped}" if numbered else ""
        stack.append(Element(tag.lower(), attributes, f"{path}{line}{owner}"))
        stack[-2].children.append(stack[-1])

    def add_text(text: str) -> None:
        if not text.isspace():
            stack[-1].content += text

    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, add_text
    parser.EndElementHandler = lambda _: stack.pop()
    try:
        parser.Parse(body.encode(), True)
    except expat.ExpatError as error:
        raise WorkbenchError(
            f"{path}, line {error.lineno + skipped}, column {error.offset + 1}: "
            f"the XML is broken ({expat.ErrorString(error.code)})."
        ) from None
    return stack[0].children[0]
