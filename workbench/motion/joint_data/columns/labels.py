"""What a column's name says: which signal, of which joint, in which unit."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from workbench.motion.joint_data.columns.units import folded, si_unit, split_unit

PREFIXES = {"ref.": "reference", "": "q", "q.": "q", "qd.": "qd", "u.": "command"}  # our own
_SIDES = {"motor": "motor", "link": "link", "load": "link"}  # of the gear


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_QUANTITIES = {
    "qd": _set("qd dq qvel qdot dot v vel velocity velocities speed omega ω dtheta"),
    "effort": _set("u tau τ torque torques trq effort efforts eff force moment"),
    "q": _set("q qpos pos position positions angle angles theta θ"),
    "current": _set("current currents cur iq"),  # last, for the sake of "current_position"
}
_BY_UNIT = {"rad/s": "qd", "m/s": "qd", "N·m": "effort", "N": "effort", "A": "current"}
_WANTED = _set("ref reference target desired des setpoint goal action actions")
_SENT = _set("u cmd command commands commanded output")
_FILLERS = _set(
    "actual act measured meas present feedback fb state states observation observations obs "
    "joint joints jnt j axis a motor field id"
)
_KNOWN = _WANTED.union(_SENT, _FILLERS, *_QUANTITIES.values())
_OTHER_THINGS = _set("error acceleration accelerations dof tcp pose twist wrench imu")
_LONGEST = 40  # words in a name


@dataclass(frozen=True)
class Label:
    signal: str  # "q", "qd", "effort", "reference" or "command"
    unit: str = ""
    current: bool = False  # an effort that is given as the motor's current
    side: str = ""  # "motor" or "link", if a position's name says on which it was measured
    joint: str | None = None
    number: int | None = None  # of a column such as "q3"
    family: tuple[str, ...] = ()  # the rest of such a name
    plain: bool = False  # "J", "q.J" and the like, in any letter case and with any unit
    exact: bool = False  # plain, with the joint's name spelled as the robot has it
    penalty: tuple[int, ...] = ()  # of two columns for one thing, the one with less is taken


def words_of(name: str) -> list[str]:
    """ "actualPos_3" is "actual", "pos" and "3"."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W\d_]+|\d{1,9}", folded(name))[:_LONGEST]


def by_name(name: str, joints: Sequence[str]) -> Label | None:
    """The label of a column that holds the name of one of these joints."""
    for stem, unit in _readings(name):
        for prefix, signal in PREFIXES.items():
            joint = stem.removeprefix(prefix)
            if stem.startswith(prefix) and joint in joints:
                label = _label(words_of(prefix), [], unit) or Label(signal, unit)
                penalty = (0, bool(unit), len(prefix), *label.penalty)
                return replace(label, joint=joint, plain=True, exact=True, penalty=penalty)

    squashed = {"".join(words_of(joint)): joint for joint in joints}
    for stem, unit in _readings(name):
        words = words_of(stem)
        for start, end in _runs(len(words)):
            if (found := squashed.get("".join(words[start:end]))) is None:
                continue
            topic = _topic(stem, start)
            rest = words[len(topic) : start] + words[end:]
            if said := _label(rest, topic, unit):
                prefix = f"{rest[0]}." if rest else ""
                plain = len(rest) < 2 and not topic and prefix in PREFIXES
                plain = plain and folded(stem).startswith(prefix)
                penalty = (0, True, len(prefix)) if plain else (1,)
                return replace(said, joint=found, plain=plain, penalty=(*penalty, *said.penalty))
    return None


def by_number(name: str) -> Label | None:
    """The label of a column such as "actual_q_3", or with no number, such as "torque"."""
    for stem, unit in _readings(name):
        words = words_of(stem)
        last_word = max((i for i, word in enumerate(words) if not word.isdecimal()), default=0)
        topic = _topic(stem, last_word)
        numbers = [int(word) for word in words[len(topic) :] if word.isdecimal()]
        rest = [word for word in words[len(topic) :] if not word.isdecimal()]
        says_what = _quantity(rest) is not None
        if len(numbers) > 1 or not (numbers or says_what or _WANTED.union(_SENT) & set(rest)):
            continue
        if (label := _label(rest, topic, unit)) and label.side != "link":  # "link2" is no joint
            number = numbers[0] if numbers else None
            penalty = (2, not says_what, *label.penalty)
            return replace(
                label, number=number, family=(*topic, *rest, label.signal), penalty=penalty
            )
    return None


def quantity_of(name: str) -> str | None:
    """Which of "q", "qd", "effort" and "current" a name speaks of, whatever else it holds."""
    return _quantity(words_of(name))


def is_position(name: str) -> bool:
    """Whether a name speaks of a position at all, whatever else it holds."""
    return quantity_of(name) == "q"


def _readings(name: str) -> Iterator[tuple[str, str]]:
    """A name may end in a unit, or only look as if it did, as a joint "link_m" does."""
    yield name, ""
    stem, unit = split_unit(name)
    if unit:
        yield stem, unit


def _runs(count: int) -> Iterator[tuple[int, int]]:
    """Every stretch of words: the latest first, and of those the longest."""
    for end in range(count, 0, -1):
        for start in range(end):
            yield start, end


def _topic(name: str, word: int) -> list[str]:
    """The words up to the last slash before this word, which may be anything."""
    topic: list[str] = []
    for part in map(words_of, name.split("/")):
        if len(topic) + len(part) > word:
            break
        topic += part
    return topic


def _quantity(words: list[str]) -> str | None:
    return next((kind for kind, known in _QUANTITIES.items() if known.intersection(words)), None)


def _label(words: list[str], topic: list[str], unit: str) -> Label | None:
    """None unless every word is understood, so that "elbow_error" is not taken for the elbow."""
    sides = [word for word in words if word in _SIDES] if _quantity(words) == "q" else []
    if not _KNOWN.union(sides).issuperset(words) or _OTHER_THINGS.intersection(topic):
        return None
    quantity = _quantity(words) or _BY_UNIT.get(si_unit(unit) or "") or _quantity(topic[-1:])
    if quantity is None and not words and not _KNOWN.issuperset(topic):
        return None
    sent = not _SENT.isdisjoint(words + topic)
    if sent or not _WANTED.isdisjoint(words + topic):
        signal = {None: "reference", "q": "reference", "effort": "command"}.get(quantity)
        second_best = sent != (signal == "command")
    else:
        signal = {None: "q", "current": "effort"}.get(quantity, quantity)
        second_best = quantity == "current"
    if signal is None:
        return None
    strange_unit = bool(unit) and not si_unit(unit)
    penalty = (strange_unit, second_best, len(words) + len(topic))
    side = _SIDES[sides[0]] if sides else ""
    return Label(signal, unit, current=quantity == "current", side=side, penalty=penalty)
