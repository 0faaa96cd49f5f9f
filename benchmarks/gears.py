"""What a notch gains on an elastic joint: `python -m benchmarks.gears [--budget N]`.

The joint has a rotor and a link of equal inertia, and a gear with 3 % of damping whose resonance is
known to ±10 %. Each case is tuned with `--robust`, so to a sensitivity peak of 2, with and without
a notch. The figures are a check's: the worst over the corners, with plants that no tuning saw.
"""

import argparse
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import workbench as wb
from benchmarks.tables import figure, table

CASES = [("link", 10), ("link", 30), ("link", 80), ("motor", 30), ("motor", 80)]  # with Hz
INERTIA, DAMPING_RATIO, SPREAD = 0.25, 0.03, 1.1

URDF = """<robot name="two_masses"><link name="base"/>
<link name="arm"><inertial><origin xyz="0.5 0 0"/><mass value="0.96"/>
<inertia ixx="0.01" iyy="0.01" izz="0.01" ixy="0" ixz="0" iyz="0"/></inertial></link>
<joint name="axis" type="revolute"><parent link="base"/><child link="arm"/><axis xyz="0 0 1"/>
<limit lower="-3" upper="3" effort="80" velocity="5"/><dynamics damping="0.05"/>
<drive rotor_inertia="0.25"/></joint></robot>"""


def rows(folder: Path, budget: int) -> Iterator[list[object]]:
    robot = folder / "two_masses.urdf"
    robot.write_text(URDF, encoding="utf-8")
    for encoder, hertz in CASES:
        omega, reduced = 2 * math.pi * hertz, INERTIA / 2
        low, high = reduced * (omega / SPREAD) ** 2, reduced * (omega * SPREAD) ** 2
        gear = {
            "gear_stiffness": f"{low}..{high}",
            "gear_damping": 2 * DAMPING_RATIO * reduced * omega,
            "encoder": encoder,
        }
        row: list[object] = [encoder, hertz]
        for name in ("none", "notch"):
            scenario = wb.load(robot, filter=name, feedforward="dynamics", **gear)
            out = folder / f"{encoder}-{hertz}-{name}"
            run = wb.tune(scenario, robust=True, budget=budget, workers=1, out=out)
            verdict = wb.check(run, plants=20, workers=1)
            margins = verdict.margins["axis"]
            row += [figure(margins[key], 3) for key in ("bandwidth_hz", "sensitivity_peak")]
            row.append("robust" if verdict.robust else "fragile")
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=int, default=200)
    columns = ["Encoder", "Resonance (Hz)", "Bandwidth (Hz)", "Peak", "Verdict"]
    columns += ["With a notch (Hz)", "Peak", "Verdict"]
    with tempfile.TemporaryDirectory() as folder:
        table(
            "A notch on a two-mass joint", columns, rows(Path(folder), parser.parse_args().budget)
        )


if __name__ == "__main__":
    main()
