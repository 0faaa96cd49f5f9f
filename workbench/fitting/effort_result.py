"""The result of a fit to efforts, and its pictures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.charts import Chart, Line, Panel
from workbench.fitting.gears.charts import RESPONSE_NOTE
from workbench.fitting.gears.two_mass import TwoMass
from workbench.fitting.result import Errors, Fit, Section
from workbench.fitting.validation import Prediction
from workbench.robot.model import Joint

_MOST_POINTS = 3000  # of a friction curve


@dataclass(frozen=True, eq=False, kw_only=True)
class EffortFit(Fit):
    """Each error is ‖τ − τ̂‖ / ‖τ‖, by the original model (before) and the fitted one (after)."""

    quantity = "efforts"
    definition = (
        "‖measured − predicted‖ / ‖measured‖, wherever a joint moves and its effort is not clipped."
    )
    tie = 0.001

    cutoff: float  # Hz
    regularization: float
    fitted: Prediction = field(repr=False)
    validation: Prediction = field(repr=False)
    resonances: Mapping[str, TwoMass] = field(repr=False)  # of the joints that show one
    responses: Callable[[], list[Panel]] = field(repr=False)  # which only a report needs

    def error_text(self, error: float) -> str:
        return "–" if np.isnan(error) else f"{error:.1%}"

    def joint_errors(self) -> dict[str, tuple[Errors, Errors]]:
        return {
            joint.name: (self.fitted.errors(i), self.validation.errors(i))
            for i, joint in enumerate(self._joints)
        }

    def details(self) -> dict[str, Any]:
        resonances = {
            joint: {
                "resonance_hz": model.resonance,
                "antiresonance_hz": model.antiresonance,
                "damping_ratio": model.damping_ratio,
            }
            for joint, model in self.resonances.items()
        }
        return {"cutoff": self.cutoff, "pull": self.regularization, "resonances": resonances}

    def sections(self) -> list[Section]:
        panels = []
        for i, joint in enumerate(self._joints):
            panels.append(_efforts(self.fitted, i, joint, "fitted on"))
            panels.append(_efforts(self.validation, i, joint, "validation"))
            panels.append(self._friction(i, joint))
        note = (
            f"The logs are filtered at {self.cutoff:g} Hz. A prediction has gaps where its joint "
            "stands still or its effort is clipped. Measured friction is the effort less the rest "
            "of the fitted model."
        )
        sections = [Section(Chart("efforts", "Efforts and friction", panels, columns=3), note)]
        if responses := self.responses():
            chart = Chart("responses", "Frequency responses", responses, columns=3)
            sections.append(Section(chart, RESPONSE_NOTE))
        return sections

    @property
    def _joints(self) -> list[Joint]:
        """Those that a log has columns for."""
        return [joint for joint in self.robot.moving if not joint.mimic]

    def _friction(self, i: int, joint: Joint) -> Panel:
        prediction, samples = self.fitted, self.fitted.samples
        rows = np.flatnonzero(samples.usable[:, i])
        rows = rows[:: 1 + len(rows) // _MOST_POINTS]
        left = samples.effort - prediction.after + prediction.friction
        lines = [Line("measured", samples.qd[rows, i], left[rows, i], dots=True)]
        speeds = np.abs(samples.qd[:, i]).max() * np.array([-1, 0, 0, 1])
        original = next(each for each in self.original.moving if each.name == joint.name)
        for label, drive in ("after", joint), ("before", original):
            coulomb = np.repeat([-drive.reverse_friction, drive.friction], 2)
            lines.append(Line(label, speeds, drive.damping * speeds + coulomb))
        x_label, y_label = f"velocity ({joint.unit}/s)", f"friction ({joint.effort_unit})"
        return Panel(f"{joint.name}: friction", x_label, y_label, lines)


def _efforts(prediction: Prediction, i: int, joint: Joint, title: str) -> Panel:
    samples = prediction.samples
    gaps = np.diff(samples.t, prepend=samples.t[0]) > 1.5 * np.median(np.diff(samples.t))
    shown = samples.usable[:, i] & ~gaps
    lines = [
        Line("measured", samples.t, samples.effort[:, i], dots=True),
        Line("after", samples.t, np.where(shown, prediction.after[:, i], np.nan)),
        Line("before", samples.t, np.where(shown, prediction.before[:, i], np.nan)),
    ]
    return Panel(f"{joint.name}: {title}", "time (s)", f"effort ({joint.effort_unit})", lines)
