"""Before any mass is changed, the cheaper explanations of a log are tried."""

import math

from workbench.errors import WorkbenchError, warn
from workbench.fitting.diagnosis.checks import OVERRIDE, check_ranges, check_scale, effort_scales
from workbench.fitting.diagnosis.mistakes import Scale, Swap
from workbench.fitting.diagnosis.search import Explanation, explain
from workbench.fitting.least_squares.unknowns import Unknowns
from workbench.fitting.logs.corrections import Corrections
from workbench.fitting.logs.samples import Samples

# Gains of evidence, as natural logarithms of the odds.
_SURE = 8.0
_LIKELY = 1.0

_GROSS = math.radians(20)


def diagnose(unknowns: Unknowns, samples: Samples, name: str, given: Corrections) -> None:
    """Raise if the log `name` needs other corrections than the `given` ones, or warn if it may."""
    found = explain(unknowns, samples, effort_scales(unknowns, samples))
    is_found = _is_worth_naming(found)
    check_ranges(unknowns.robot, found.samples if is_found else samples, name)
    if is_found and found.gain > _SURE:
        raise WorkbenchError(f"In {name}, {_advice(found, given)} {OVERRIDE}")
    try:
        check_scale(unknowns, samples, name, found.is_explained)
    except WorkbenchError:
        if not is_found:
            raise
        raise WorkbenchError(f"In {name}, {_advice(found, given)} {OVERRIDE}") from None
    if is_found:
        warn(
            f"In {name}, it may be that {_advice(found, given)} "
            "Other masses would explain the log nearly as well, and the fit takes it as right."
        )


def _is_worth_naming(found: Explanation) -> bool:
    """With weak evidence, it must be one gross mistake that leaves the masses about right."""
    sizes = [mistake.size for mistake in found.mistakes if not isinstance(mistake, Scale)]
    if not sizes or found.gain < _LIKELY:
        return False
    return found.gain > _SURE or (len(sizes) == 1 and sizes[0] > _GROSS and not found.bends_masses)


def _advice(found: Explanation, given: Corrections) -> str:
    mistakes = [mistake for mistake in found.mistakes if not isinstance(mistake, Scale)]
    if swaps := [mistake for mistake in mistakes if isinstance(mistake, Swap)]:
        return f"{swaps[0].sentence()}. Correct the names of the columns."
    what = "; and ".join(mistake.sentence() for mistake in mistakes)
    sentences = [f"{what}. Add {given.then(found.corrections).flags(given)} to fit it so."]
    for rival in found.rivals:
        settings = given.then(rival.corrected(given.cleared())).flags(given)
        if settings:
            sentences.append(f"It would look the same if {rival.sentence()}: {settings} says that.")
    return " ".join(sentences)
