"""What a shaper leaves of a gear's vibration: `python -m benchmarks.shapers`.

A link rings at 10 Hz, give or take 10 %, on a gear with 1 % of damping behind a heavy rotor. It
takes a step of 0.01 rad in PyBullet. Its vibration is its peak acceleration from 0.3 s on.
"""

import math
import tempfile
from pathlib import Path

import numpy as np

import workbench as wb
from benchmarks.tables import table
from workbench.sim.conditions import Conditions
from workbench.tasks.running.simulation import simulate

HERTZ, INERTIA, DAMPING_RATIO, SPREAD = 10, 0.1, 0.01, 0.1
URDF = f"""<robot name="elastic"><link name="base"/>
<link name="link"><inertial><mass value="1"/>
<inertia ixx="{INERTIA}" iyy="{INERTIA}" izz="{INERTIA}" ixy="0" ixz="0" iyz="0"/></inertial></link>
<joint name="joint" type="revolute"><parent link="base"/><child link="link"/><axis xyz="0 0 1"/>
<limit lower="-1" upper="1" effort="1000" velocity="100"/><drive rotor_inertia="1"/></joint>
</robot>"""


def vibration(scenario, place: float) -> float:
    plant = Conditions(drives=(("gear_stiffness", place),))
    trace = simulate(scenario.task, scenario.defaults, plant).trace
    return np.abs(np.diff(trace.qd[trace.t > 0.3, 0])).max()


def main(path: Path) -> None:
    omega = 2 * math.pi * HERTZ
    settings = {
        "gear_stiffness": tuple(INERTIA * (omega * (1 + side * SPREAD)) ** 2 for side in (-1, 1)),
        "gear_damping": 2 * DAMPING_RATIO * INERTIA * omega,
        "mass_scale": 1,
        "payload": 0,
        "step": 0.01,
    }
    plain, places, rows = wb.load(path, **settings), np.linspace(0, 1, 9), []
    for kind in "zv", "mzv", "ei":
        shaped = wb.load(path, shaper=kind, **settings)
        left = max(vibration(shaped, place) / vibration(plain, place) for place in places)
        metrics = shaped.run().metrics
        rows.append([kind, left, metrics["residual_vibration"], 1000 * metrics["shaper_time"]])
    columns = ["Shaper", "Vibration left", "Its own `residual_vibration`", "Time added (ms)"]
    table("At its worst across ±10 % of the frequency", columns, rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "elastic.urdf").write_text(URDF)
        main(Path(folder, "elastic.urdf"))
