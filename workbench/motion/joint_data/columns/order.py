"""Which of several columns is which joint's, when a range, a pattern or a guess has chosen them.

A file's order is the last resort: many loggers sort their columns, or write them as they come.
"""

from collections.abc import Sequence

from workbench.motion.joint_data.columns.labels import words_of

_SHORTEST_ABBREVIATION = 3  # letters


def in_joint_order(columns: list[int], names: Sequence[str], joints: Sequence[str]) -> list[int]:
    """As many columns as joints: by the joints' names in theirs, or else by their numbers."""
    named = named_after_joints(columns, names, joints)
    rest = iter(by_their_numbers([each for each in columns if each not in named.values()], names))
    return [named[joint] if joint in named else next(rest) for joint in joints]


def named_after_joints(
    columns: list[int], names: Sequence[str], joints: Sequence[str]
) -> dict[str, int]:
    """For each joint that just one column speaks of, that column.

    Part of a joint's name is enough only if every joint is found: "shoulder" may be any of two.
    """
    worded = {joint: words_of(joint) for joint in joints}
    shared = set.intersection(*map(set, worded.values())) if len(joints) > 1 else set()
    claims: dict[str, list[int]] = {}
    for column in columns:
        words = words_of(names[column])
        likeness = {j: _likeness(words, set(own) - shared) for j, own in worded.items()}
        best = [joint for joint in joints if likeness[joint] == max(likeness.values()) > 0]
        if len(best) == 1:
            claims.setdefault(best[0], []).append(column)
    named = {joint: found[0] for joint, found in claims.items() if len(found) == 1}
    if len(named) == len(joints):
        return named
    return {j: i for j, i in named.items() if set(worded[j]) - shared <= set(words_of(names[i]))}


def by_their_numbers(columns: list[int], names: Sequence[str]) -> list[int]:
    """Sorted if their names differ only in numbers, as axle_2, axle_10 and axle_1 do."""
    if len({family_of(names[column]) for column in columns}) > 1:
        return columns
    return sorted(columns, key=lambda column: numbers_in(names[column]))


def family_of(name: str) -> tuple[str, ...]:
    """What a name has in common with those that differ only in their numbers."""
    return tuple("#" if word.isdecimal() else word for word in words_of(name))


def numbers_in(name: str) -> list[int]:
    return [int(word) for word in words_of(name) if word.isdecimal()]


def _likeness(words: list[str], joint: set[str]) -> int:
    """How many of a joint's telling words a name has. Numbers count only beside other words."""
    letters = [own for own in joint if not own.isdecimal()]
    found = sum(any(_abbreviates(word, own) for word in words) for own in letters)
    numbers = {int(word) for word in words if word.isdecimal()}
    return found and found + sum(int(own) in numbers for own in joint if own.isdecimal())


def _abbreviates(word: str, whole: str) -> bool:
    if len(whole) == 1:  # as the "a" of "a_axis", which any name may hold
        return False
    return word == whole or (len(word) >= _SHORTEST_ABBREVIATION and whole.startswith(word))
