"""A guess at the setting that would make a refused file readable."""

from collections.abc import Collection, Sequence

from workbench.motion.joint_data.columns.labels import is_position, quantity_of, words_of
from workbench.motion.joint_data.columns.order import family_of, in_joint_order, named_after_joints

_COUNTERS = ("index", "idx", "seq", "sequence", "frame", "sample", "row", "step", "mode", "id")


def guess_clock(names: Sequence[str], used: Collection[int], joints: int) -> int | None:
    timely = [i for i, name in enumerate(names) if "time" in "".join(words_of(name))]
    if timely:
        return timely[0]
    return 0 if 0 not in used and len(names) > joints else None


def guess_positions(
    names: Sequence[str], taken: Collection[int], joints: Sequence[str]
) -> dict[str, int]:
    """A column for each joint, as far as they go."""
    free = [i for i in range(len(names)) if i not in taken]
    vague = [i for i in free if not quantity_of(names[i]) and not _is_counter(names[i])]
    likely = [i for i in free if is_position(names[i])] or vague or free
    families: dict[tuple[str, ...], list[int]] = {}
    for column in likely:
        families.setdefault(family_of(names[column]), []).append(column)
    whole = [columns for columns in families.values() if len(columns) >= len(joints) > 1]
    likely = whole[0] if whole else likely
    if len(likely) >= len(joints):
        return dict(zip(joints, in_joint_order(likely, names, joints), strict=True))
    # With too few, only their names can tell which joints have none.
    if named := named_after_joints(likely, names, joints):
        return named
    first = joints[: len(likely)]
    return dict(zip(first, in_joint_order(likely, names, first), strict=True)) if first else {}


def items_for(positions: dict[str, int], joints: Sequence[str]) -> list[str]:
    """As a range if that says the same."""
    columns = list(positions.values())
    is_run = len(columns) == len(joints) > 1 and columns == list(range(columns[0], columns[-1] + 1))
    if is_run:
        return [f"q:{columns[0] + 1}..{columns[-1] + 1}"]
    return [f"{joint}:{column + 1}" for joint, column in positions.items()]


def topic_of(one: str, other: str, joint: str) -> str | None:
    """The topic or group that holds one column, and not another that says the same."""
    topic, found, _ = one.partition(f"/{joint}/")
    if one.startswith("/") and found:
        return None if other.startswith(f"{topic}/") else topic
    group, slash, rest = one.partition("/")
    is_twin = slash and other.partition("/")[2] == rest and not other.startswith(f"{group}/")
    return group if is_twin and not quantity_of(group) else None


def _is_counter(name: str) -> bool:
    words = words_of(name)
    return bool(words) and words[-1] in _COUNTERS
