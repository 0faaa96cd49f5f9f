"""The verdict on a set of parameters."""

from dataclasses import dataclass, field

from workbench.display import Displayed
from workbench.tasks.task import Task
from workbench.verdict.gears.lowest_resonance import DAMPING_RATIO
from workbench.verdict.linear.disk_margin import allowed_changes
from workbench.verdict.requirements import unit_of
from workbench.versions import RULES

DELAYS = [ms / 1000 for ms in (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32, 50)]
GAINS = [1, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, 6, 8]

ByJoint = dict[str, dict[str, float | None]]  # None stands for an infinite margin

HEADINGS = {
    "sensitivity_peak": "Sensitivity peak",
    "phase_margin_deg": "Phase margin",
    "gain_margin_db": "Gain margin",
    "bandwidth_hz": "Bandwidth",
    "rest_error": "Error at rest",
    "effort_swing": "Effort swing at rest",
}


def heading(task: Task, name: str) -> str:
    """For a column of each joint's figures."""
    unit = unit_of(task, name)
    if len({joint.unit for joint in task.robot.driven}) > 1:
        unit = unit.replace("rad", "rad or m")
    return f"{HEADINGS[name]} ({unit})" if unit else HEADINGS[name]


@dataclass(frozen=True, repr=False)
class Verdict(Displayed):
    """A cost is None where there was no finished episode."""

    trial: int | None  # of the run that the parameters are from
    seed: int
    plants: int
    failures: int
    cost_median: float | None
    cost_worst: float | None  # of the episodes that finished
    cost_baseline: float | None  # on the mid-range plant with no delay
    chatter_median: float | None
    robust: bool
    reasons: list[str]  # why not
    costs: list[float | None]  # on each plant
    stable: bool | None  # None where the loop cannot be linearised
    largest_pole: float | None
    margins: ByJoint  # each joint's worst
    rest: ByJoint
    notes: list[str]
    assumptions: list[str] = field(default_factory=list)
    rules: int = RULES
    # For a loop that can be linearised:
    worst_pose: dict[str, float] = field(default_factory=dict)
    disk_margin: float | None = None  # for all loops changing at once
    lowest_control_rate: float | None = None  # Hz, at which it is stable
    stable_rotor_scales: list[float] | None = None  # the least and the most, of the model's rotors
    # Were its rigid gears elastic, with the encoders on the links. None if none is stable.
    lowest_resonance_hz: float | None = None
    highest_resonance_tried_hz: float | None = None
    # From a full check only. A margin is the largest step of DELAYS or GAINS that is tolerated.
    delay_margin: float | None = None
    gain_margin: float | None = None
    sensitivity: dict[str, float | None] = field(default_factory=dict)  # the most harmful first
    hurts_most: str | None = None

    @property
    def distances(self) -> list[str]:
        """How far the parameters are from trouble, in sentences."""
        lines = []
        if self.disk_margin:
            factor, degrees = allowed_changes(self.disk_margin)
            lines.append(
                f"The disk margin is {self.disk_margin:.2g}: all gains may change at once by a "
                f"factor of {factor:.3g}, or all phases by {degrees:.0f}°"
            )
        if self.lowest_control_rate:
            lowest = f"{self.lowest_control_rate:g} Hz"
            lines.append(f"The loop is stable at control rates down to {lowest}")
        if self.stable_rotor_scales:
            least, most = self.stable_rotor_scales
            lines.append(f"The loop is stable with {least:g} to {most:g} times the rotors' inertia")
        if self.highest_resonance_tried_hz:
            outcome = f"unstable even with a resonance at {self.highest_resonance_tried_hz:g} Hz"
            if self.lowest_resonance_hz:
                outcome = f"stable with resonances down to {self.lowest_resonance_hz:g} Hz"
            lines.append(
                f"If the rigid gears were elastic, damped by {100 * DAMPING_RATIO:g} %, with the "
                f"encoders on the links, the loop would be {outcome}"
            )
        if self.sensitivity:
            delay, gain = self.tolerances
            lines.append(f"On the mid-range plant the loop tolerates {delay}, and {gain}")
        return lines

    @property
    def tolerances(self) -> tuple[str, str]:
        """The delay and the gain that are tolerated, in words."""
        delay, gain = "no delay", "no more gain"
        if self.delay_margin:
            delay = f"{1000 * self.delay_margin:g} ms of delay"
        if self.delay_margin == DELAYS[-1]:
            delay += " or more"
        if self.gain_margin and self.gain_margin > 1:
            gain = f"{self.gain_margin:g} times its gain"
        if self.gain_margin == GAINS[-1]:
            gain += " or more"
        return delay, gain

    @property
    def summary(self) -> str:
        """The verdict in one line."""
        outcome = "Robust" if self.robust else "Fragile"
        facts = [f"{self.failures} fail"]
        if self.stable is not None:
            facts.insert(0, "stable" if self.stable else "UNSTABLE")
        if self.cost_median is not None:
            facts.append(
                f"cost {self.cost_median:.4g} at the median and {self.cost_worst:.4g} at worst"
            )
        return f"{outcome} on the corners and {self.plants} unseen plants: {'; '.join(facts)}"

    def __repr__(self) -> str:
        lines = [self.summary]
        lines += [f"- {reason}." for reason in self.reasons]
        lines += [f"Note: {note}." for note in self.notes]
        lines += [f"{line}." for line in self.distances]
        lines.append("The verdict assumes:")
        lines += [f"  {line}." for line in self.assumptions]
        return "\n".join(lines)
