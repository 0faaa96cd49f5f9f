"""What the logs show of the machine's delay and encoders, as imperfections."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.fitting.least_squares.estimate import effort_lead
from workbench.fitting.least_squares.findings import SIGMAS
from workbench.fitting.least_squares.unknowns import EVERYTHING, Unknowns
from workbench.fitting.logs.delay import LONGEST_DELAY, Delay
from workbench.fitting.logs.encoders import encoder_of
from workbench.fitting.logs.log import Log
from workbench.fitting.logs.samples import samples_of
from workbench.sim.conditions import Range


def command_lead(unknowns: Unknowns, logs: Sequence[Log], cutoff: float) -> Delay | None:
    """How long the commands take to move the machine, in logs that have no measured efforts."""
    if not (logs := [log for log in logs if log.effort is None]):
        return None
    lead = error = 0.0
    for _ in range(3):
        samples = samples_of(unknowns.robot, logs, cutoff, lead)
        sigma = unknowns.prior_sigma(samples, EVERYTHING)
        change, error = effort_lead(unknowns, samples, unknowns.regressor(samples), sigma)
        lead = min(max(lead + change, 0.0), LONGEST_DELAY)
        if abs(change) < error or not lead:
            break
    margin = max(SIGMAS * error, max(log.period for log in logs) / 2)
    if lead <= margin or lead == LONGEST_DELAY:
        return None
    return Delay(lead, lead - margin, lead + margin, "the commands")


def total_delay(to_log: Delay | None, after_log: Delay | None) -> Delay | None:
    """A logged command may be both late itself, and yet to reach the drive."""
    if not (to_log and after_log):
        return to_log or after_log
    return replace(
        to_log,
        value=to_log.value + after_log.value,
        low=to_log.low + after_log.low,
        high=to_log.high + after_log.high,
        source=f"{to_log.source} and {after_log.source}",
    )


def electronic_ranges(logs: Sequence[Log], delay: Delay | None) -> dict[str, Range]:
    ranges = {name: (value, value) for name, value in encoder_of(logs).items()}
    if delay:
        ranges["delay"] = delay.low, delay.high
    if delay and delay.velocity_filter:
        ranges["velocity_filter"] = delay.velocity_filter, delay.velocity_filter
    return ranges
