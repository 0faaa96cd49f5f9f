"""A real motor and load on a springy shaft: fitted on one recording, and scored on the other.

The data is not ours to ship. The folder has multisine_A.csv and multisine_B.csv, converted from
Examples/private/MultisineTypeA.mat and B in GitHub's HoriFujimotoLab/FdiTools, with the columns t,
current.hinge, q.hinge (the motor) and q_load.hinge. Its bench.urdf is one link on a vertical hinge.
"""

from pathlib import Path

import numpy as np

import workbench as wb
from benchmarks.tables import table
from workbench.fitting.logs.log import Log

PERIOD = 1.0  # s, of the multisine: its lines are 1 Hz apart
SEARCHED = 20, 150  # Hz


def two_mass(data: Path) -> None:
    rows = []
    for fitted_on, scored_on in "AB", "BA":
        path = data / f"multisine_{fitted_on}.csv"
        t, current, motor, _ = _columns(path)
        measured = _measured(data / f"multisine_{scored_on}.csv")
        for sides, log in (
            ("Both", path),
            ("Motor", Log("motor", t, motor[:, None], current[:, None])),
        ):
            model = wb.fit(data / "bench.urdf", log).resonances["hinge"]
            fitted = np.array([model.resonance, model.antiresonance])
            figures = np.column_stack([fitted, measured, 100 * (fitted / measured - 1)])
            rows.append([fitted_on, scored_on, sides, *figures.ravel()])
    columns = ["Fitted on", "Scored on", "Encoders"]
    for name in "Resonance", "Antiresonance":
        columns += [f"{name} (Hz)", "Measured", "Difference (%)"]
    table("Two masses on a shaft", columns, rows)


def _columns(path: Path):
    rows = np.genfromtxt(path, delimiter=",", names=True, deletechars="")
    return [rows[name] for name in ("t", "current.hinge", "q.hinge", "q_load.hinge")]


def _measured(path: Path):
    """The lines of the motor's highest and lowest gain, by a plain ratio of Fourier transforms."""
    t, current, motor, _ = _columns(path)
    rows = round(PERIOD / (t[1] - t[0]))
    periods = len(t) // rows
    drift = np.arange(len(t)) * np.mean(motor[rows:] - motor[:-rows]) / rows
    effort, position = (
        np.fft.rfft(x[: periods * rows].reshape(periods, rows).mean(axis=0))
        for x in (current, motor - drift)
    )
    hertz = np.arange(len(effort)) / PERIOD
    lines = (SEARCHED[0] < hertz) & (hertz < SEARCHED[1])
    lines &= np.abs(effort) > 0.1 * np.abs(effort[lines]).max()
    gain = np.abs(hertz**2 * position / effort)[lines]
    return hertz[lines][[gain.argmax(), gain.argmin()]]
