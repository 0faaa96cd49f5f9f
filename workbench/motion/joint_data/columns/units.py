"""The units that a column may be in, and how a name states one."""

import math
import re
import unicodedata

_DEGREE = math.pi / 180
_TURN = 2 * math.pi
DEGREES_OR_MM = "deg|mm"  # whichever suits the joint, as industrial controllers have it

FACTORS: dict[str, dict[str, float]] = {  # by SI unit
    "s": {
        **dict.fromkeys(("s", "sec", "secs", "seconds"), 1),
        **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
        **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6),
        **dict.fromkeys(("ns", "nsec", "nanoseconds"), 1e-9),
        "min": 60,
    },
    "rad": {
        **dict.fromkeys(("rad", "radian", "radians"), 1),
        "mrad": 1e-3,
        **dict.fromkeys(("deg", "degree", "degrees", "°", DEGREES_OR_MM), _DEGREE),
        **dict.fromkeys(("rev", "turns"), _TURN),
    },
    "m": {
        "m": 1,
        "cm": 1e-2,
        "mm": 1e-3,
        "um": 1e-6,
        "μm": 1e-6,
        "in": 0.0254,
        DEGREES_OR_MM: 1e-3,
    },
    "N·m": {"nm": 1, "mnm": 1e-3},
    "N": {"n": 1, "kn": 1e3},
    "A": {"a": 1, "ma": 1e-3},
    "kg": {"kg": 1, "g": 1e-3},
}
FACTORS["rad/s"] = {f"{unit}/s": x for unit, x in FACTORS["rad"].items()} | {"rpm": _TURN / 60}
FACTORS["m/s"] = {f"{unit}/s": x for unit, x in FACTORS["m"].items()} | {"mm/min": 1e-3 / 60}

_BRACKETED = re.compile(r"(.*?)[\s_]*[(\[]\s*([^()\[\]]*?)\s*[)\]]")
_WIDE_BRACKETS = str.maketrans("（）［］【】〔〕", "()[][][]")
_SEPARATOR = re.compile(r"[\s_/.,]+")


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip()


def spelled(unit: str) -> str:
    """A unit as the tables here spell it: "N·m" is "nm", and "rad_per_sec" is "rad/s"."""
    unit = re.sub(r"(?<=.)(/|_per_|_|(?<!e)p)s(ec)?$", "/s", folded(unit))
    return re.sub(r"^(m?n)[\s·⋅*._-]m$", r"\1m", unit)


def si_unit(unit: str) -> str | None:
    """The SI unit of the same kind, or None for a unit that is not known."""
    return next((si for si, factors in FACTORS.items() if unit in factors), None)


def split_unit(name: str) -> tuple[str, str]:
    """The stem and the unit of "elbow (deg)" or "elbow_deg". The unit is "" if there is none."""
    name = name.strip().translate(_WIDE_BRACKETS)
    if (match := _BRACKETED.fullmatch(name)) and not match[2].isdecimal():
        return match[1], spelled(match[2])
    for gap in _SEPARATOR.finditer(name):
        if gap.start() and si_unit(unit := spelled(name[gap.end() :])):
            return name[: gap.start()], unit
    return name, ""
