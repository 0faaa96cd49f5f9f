"""What a run's parameters assume of a machine, and what is known against them.

Every format states all of it: `Assumptions.comment` in a file that can have comments.
"""

import math
import re
import textwrap
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from workbench.chain.block import Stage
from workbench.errors import WorkbenchError
from workbench.robot.actuation.gears import describe_encoders, describe_gears
from workbench.runs.run import Run
from workbench.sim.conditions import Conditions, Range
from workbench.tasks.running.loop import setup_for
from workbench.tasks.task import Task
from workbench.tuning.check import warning_about
from workbench.verdict.servos import untried_registers

_WIDTH = 96  # of a comment's lines
_PLAIN_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "·": " ", "²": "^2", "°": " deg", "µ": "u"})
_FEEDFORWARDS = {
    "gravity": "gravity; you must add the efforts that hold the reference pose against it",
    "dynamics": "dynamics; you must add the efforts of the reference motion, by inverse dynamics",
}


@dataclass(frozen=True)
class Assumptions:
    """A field is None or empty where the run does not know it, as for hardware with no model."""

    verdict: str
    unmet: list[str]  # each requirement that the parameters miss, in words
    warnings: list[str]  # every reason not to use them as they are; the unmet are among them
    rate: float | None = None  # Hz, of the controller
    feedforward: str | None = None  # "none", "gravity" or "dynamics"
    velocity_filter: float | None = None  # s, the time constant; 0 for an unfiltered velocity
    effort_limits: dict[str, float] = field(default_factory=dict)  # N·m or N, for each joint
    imperfections: dict[str, Range] = field(default_factory=dict)  # that a verdict covers
    filters: list[str] = field(default_factory=list)  # on the feedback effort
    shaper: str | None = None  # in words
    gears: str | None = None  # in words
    encoders: str | None = None  # on which side of the gears
    model: list[str] = field(default_factory=list)  # what the verdict took for granted
    servos: list[str] = field(default_factory=list)  # their names, if the joints are servos

    def sentences(self) -> list[str]:
        """One for each assumption. The `warnings` are not among them."""
        unknown = "those of the machine that it was tuned on"
        if self.rate is None:
            return [
                f"Rate, feedforward, velocity filter and effort limits: {unknown}.",
                f"Verdict: {self.verdict}.",
            ]
        ranges = [f"{name} {_in_words(each)}" for name, each in self.imperfections.items()]
        return [
            *([f"Servos: {', '.join(self.servos)}."] if self.servos else self._of_controller()),
            *([f"Input shaper: {self.shaper}."] if self.shaper else []),
            *([f"Gears: {self.gears}. Encoders: {self.encoders}."] if self.gears else []),
            f"Imperfections that a verdict covers, in SI units: {', '.join(ranges) or 'none'}.",
            f"Verdict: {self.verdict}.",
            *(f"For the verdict: {each}." for each in self.model),
        ]

    def _of_controller(self) -> list[str]:
        limits = [f"{joint} {limit:.6g}" for joint, limit in self.effort_limits.items()]
        return [
            f"Rate: the controller runs at {self.rate:.6g} Hz.",
            f"Feedforward: {_FEEDFORWARDS.get(str(self.feedforward), self.feedforward)}.",
            f"Velocity filter: {self._filter_in_words()}.",
            *(f"Filter: a {name} on the feedback effort, as tuned." for name in self.filters),
            f"Effort limits, in N·m or N, on the whole command: {', '.join(limits)}.",
        ]

    def comment(self, prefix: str, notes: tuple[str, ...] = ()) -> str:
        """All of it, and then a format's own `notes`, with `prefix` before each line.

        No user's text in it can end a comment of C, YAML or Python. For XML, replace each "--".
        """
        paragraphs = [f"WARNING: {warning}" for warning in self.warnings]
        paragraphs += ["These parameters assume the following."]
        paragraphs += [f"- {sentence}" for sentence in self.sentences()]
        lines = [
            line
            for paragraph in (*paragraphs, *notes)
            for line in textwrap.wrap(
                _harmless(paragraph), _WIDTH, subsequent_indent="  ", break_on_hyphens=False
            )
        ]
        return "".join(f"{prefix}{line}\n" for line in lines)

    def as_record(self) -> dict[str, Any]:
        return {
            "rate": self.rate,
            "feedforward": self.feedforward,
            "velocity_filter": self.velocity_filter,
            "filters": self.filters,
            "shaper": self.shaper,
            "gears": self.gears,
            "encoders": self.encoders,
            "effort_limits": self.effort_limits,
            "imperfections": self.imperfections,
            "verdict": self.verdict,
            "model": self.model,
            "unmet_requirements": self.unmet,
        }

    def _filter_in_words(self) -> str:
        if not self.velocity_filter:
            return "none; the velocity is measured with no lag"
        return (
            "the velocity is the difference of successive positions, through a first-order "
            f"low-pass filter with a time constant of {1000 * self.velocity_filter:.4g} ms "
            f"({1 / (2 * math.pi * self.velocity_filter):.3g} Hz)"
        )


def assumptions_of(run: Run) -> Assumptions:
    unmet = _unmet(run)
    warnings = [f"The requirement {each}." for each in unmet]
    if warning := warning_about(run):
        warnings.insert(0, warning)
    if run.plan.scenario and not run.result().confirmed:
        warnings.append("The tuning has not ended, so its result is not confirmed. Resume it.")
    stored = run.verdict()
    verdict = str(stored or "none")
    simulated = simulated_run(run)
    if not simulated:
        return Assumptions(verdict, unmet, warnings)
    try:
        scenario = simulated.scenario()
    except WorkbenchError as error:
        warnings.append(f"What they assume is not known, since the scenario does not load. {error}")
        return Assumptions(verdict, unmet, warnings)
    task, plants = scenario.task, [Conditions(**each) for each in simulated.plan.plants]
    warnings += [f"{reason}." for reason in untried_registers(task.robot, run.best_params)]
    filters = [plant.velocity_filter for plant in plants if plant.has_encoder]
    ranges = dict(scenario.imperfections)
    if "encoder_step" in ranges or "encoder_noise" in ranges:
        ranges.setdefault("velocity_filter", (scenario.conditions.velocity_filter,) * 2)
    return Assumptions(
        verdict,
        unmet,
        warnings,
        rate=1 / setup_for(task, plants[0]).dt,
        feedforward=task.feedforward,
        velocity_filter=max(filters, default=0.0),
        effort_limits={joint.name: joint.effort for joint in task.robot.driven},
        imperfections=ranges,
        gears=describe_gears(task.robot) if task.has_fixed_base else "rigid, with no backlash",
        encoders=describe_encoders(task.robot),
        shaper=task.shaping.in_words(run.best_params) if task.shaping else None,
        filters=[kind.__name__.lower() for kind in task.blocks if kind.stage == Stage.FILTER],
        model=stored.keys.get("assumptions", []) if stored else [],
        servos=list(dict.fromkeys(joint.servo for joint in task.robot.driven if joint.is_servo)),
    )


def simulated_run(run: Run) -> Run | None:
    """The one that knows a run's robot and controller: itself, or a hardware run's model."""
    return run if run.plan.scenario else run.model


def task_of(run: Run) -> Task | None:
    return simulated.scenario().task if (simulated := simulated_run(run)) else None


def _unmet(run: Run) -> list[str]:
    met, metrics = run.requirements_met(), run.best().outcome.metrics
    unmet = []
    for name, limit in run.plan.limits_in_words():
        if not met[name]:
            value = metrics.get(name)
            reached = "it has no finite value" if value is None else f"it reached {value:.4g}"
            unmet.append(f"{name} {limit} is not met: {reached}")
    return unmet


def _in_words(limits: Range) -> str:
    low, high = limits
    return f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"


def _harmless(text: str) -> str:
    """In ASCII, with none of the signs that open, close or continue a comment."""
    plain = unicodedata.normalize("NFKD", text.translate(_PLAIN_SIGNS))
    plain = re.sub(r"[^\w .,:;=%()'`<>+^/-]", "_", plain, flags=re.ASCII)
    return plain
