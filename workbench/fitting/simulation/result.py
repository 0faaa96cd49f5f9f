"""The result of a fit to positions, and its pictures."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.charts import Chart, Line, Panel
from workbench.fitting.result import Errors, Fit, Section
from workbench.fitting.simulation.takes import Take
from workbench.robot.servos import REGISTERS

_MOST_PANELS = 12  # of each kind
_MOST_POINTS = 1500  # of a line


@dataclass(frozen=True, eq=False)
class Simulated:
    """A take's positions, like its `q`, in free simulations of the two models."""

    take: Take
    before: Array
    after: Array


def mean_errors(simulated: Sequence[Simulated], joint: int | slice = slice(None)) -> Errors:
    """The mean absolute errors of the readings that count, or NaN if there is none."""
    sums, count = np.zeros(2), 0
    for each in simulated:
        counts = each.take.counts[:, joint]
        count += counts.sum()
        sums += [np.abs(q - each.take.q)[:, joint][counts].sum() for q in (each.before, each.after)]
    before, after = sums / count if count else sums * np.nan
    return Errors(float(before), float(after))


@dataclass(frozen=True, eq=False, kw_only=True)
class PositionFit(Fit):
    """Each error is the mean absolute one, in rad or m, of a simulation from the goals alone."""

    quantity = "positions"
    definition = (
        "The mean distance between measured and simulated positions. A simulation starts where "
        "its log does, and then knows only the goals. Spikes are left out."
    )
    tie = 1e-4

    fitted: Sequence[Simulated] = field(repr=False)
    validation: Sequence[Simulated] = field(repr=False)

    def error_text(self, error: float) -> str:
        unit = "mm" if all(joint.unit == "m" for joint in self.robot.driven) else "mrad"
        return "–" if np.isnan(error) else f"{1000 * error:.1f} {unit}"

    def joint_errors(self) -> dict[str, tuple[Errors, Errors]]:
        return {
            joint.name: (mean_errors(self.fitted, i), mean_errors(self.validation, i))
            for i, joint in enumerate(self.robot.driven)
        }

    def details(self) -> dict[str, Any]:
        servos = [joint for joint in self.robot.driven if joint.is_servo]
        return {
            "position_error_before": self.validation_before,
            "position_error_after": self.validation_after,
            "logged_gains": {f"{r}.{j.name}": j.logged(r) for r in REGISTERS for j in servos},
            "undetermined": [k for k, p in self.parameters.items() if p.status != "measured"],
            "notes": self.notes,
        }

    def sections(self) -> list[Section]:
        """Each joint on its worst takes, and on takes from there to its best."""
        panels = []
        for i in range(len(self.robot.driven)):
            seen = [each for each in self.validation if each.take.counts[:, i].any()]
            seen.sort(key=lambda each: -mean_errors([each], i).after)
            count = min(len(seen), max(1, _MOST_PANELS // 2 // len(self.robot.driven)))
            for place in np.linspace(0, len(seen) - 1, count).round().astype(int):
                panels += self._panels(seen[place], i)
        note = (
            "Only what the fit did not see is shown: for each joint, its worst log first. "
            "The error is the simulated position less the measured one."
        )
        chart = Chart("positions", "Measured and simulated positions", panels, columns=2)
        return [Section(chart, note)]

    def _panels(self, simulated: Simulated, i: int) -> list[Panel]:
        take, joint = simulated.take, self.robot.driven[i]
        rows = np.flatnonzero(take.counts[:, i])
        rows = rows[:: 1 + len(rows) // _MOST_POINTS]
        t, q = take.t[rows], take.q[rows, i]
        models = {"after": simulated.after[rows, i], "before": simulated.before[rows, i]}
        positions = [
            Line("measured", t, q, dots=True),
            *(Line(label, t, each) for label, each in models.items()),
            Line("goal", t, take.goal[rows, i], guide=True),
        ]
        errors = [Line(label, t, 1000 * (each - q)) for label, each in models.items()]
        name = take.name if len(take.name) <= 40 else f"…{take.name[-39:]}"
        return [
            Panel(f"{joint.name}: {name}", "time (s)", f"position ({joint.unit})", positions),
            Panel(f"{joint.name}: error", "time (s)", f"error (m{joint.unit})", errors),
        ]
