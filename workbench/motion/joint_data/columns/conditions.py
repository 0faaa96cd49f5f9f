"""The columns that say how a recording was made: gains, power, payload and episode."""

from collections.abc import Iterator

from workbench.motion.joint_data.columns.labels import words_of
from workbench.motion.joint_data.columns.units import split_unit


def _gain_names(letter: str) -> tuple[str, ...]:
    """Ours, a controller's, Feetech's and Dynamixel's."""
    return letter, f"k{letter}", f"{letter}coefficient", f"{letter}gain", f"position{letter}gain"


_NAMES = {  # with their words run together
    "P": _gain_names("p"),
    "D": _gain_names("d"),
    "I": _gain_names("i"),
    "enable": ("enable", "enabled", "torqueenable", "torqueenabled"),
    "payload": ("payload", "payloadmass"),
}
_SIGNAL_OF = {name: signal for signal, names in _NAMES.items() for name in names}
_EPISODE = ("episode", "episodeindex", "episodeidx", "episodeid")


def find_conditions(names: list[str], joints: list[str]) -> Iterator[tuple[str, str, int]]:
    """Signal, joint and column. One with no joint's name is for all, and comes before the rest."""
    stems = [split_unit(name) for name in names]
    for column, (stem, unit) in enumerate(stems):
        signal = _SIGNAL_OF.get(_run_together(stem))
        is_letter = len(stem) == 1  # alone, "D" may be an axis and "I" a current
        if signal and (not unit or signal == "payload") and (not is_letter or "P" in names):
            yield from ((signal, joint, column) for joint in joints)
    spellings = {_run_together(joint): joint for joint in joints}
    for column, (stem, unit) in enumerate(stems):
        words = words_of(stem)
        for cut in range(1, len(words)):
            head, tail = "".join(words[:cut]), "".join(words[cut:])
            for what, whose in (head, tail), (tail, head):
                is_ours = len(what) > 1 or stem[1:2] == "."  # "P.elbow", but not "elbow_p"
                if what in _SIGNAL_OF and whose in spellings and is_ours and not unit:
                    yield _SIGNAL_OF[what], spellings[whose], column


def find_episode(names: list[str]) -> int | None:
    """The column that numbers the episodes."""
    return next((i for i, name in enumerate(names) if _run_together(name) in _EPISODE), None)


def is_switch(name: str) -> bool:
    """Whether a column's cells may be true and false."""
    return not {"enable", "enabled"}.isdisjoint(words_of(name))


def _run_together(name: str) -> str:
    return "".join(words_of(name))
