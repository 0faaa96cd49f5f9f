"""python -m benchmarks.walking [tuned|robust|others] [--runs FOLDER]

Runs that are in the folder already are used as they are.
"""

import argparse
import json
import resource
import tempfile
import warnings
from pathlib import Path

import pybullet_data

import workbench as wb
from benchmarks.tables import figure, table
from benchmarks.timing import workbench
from benchmarks.walking.peers import mujoco_speed, overhead
from workbench.locations import MODELS
from workbench.sim.self_collision import first_collision
from workbench.verdict.plants import Plants

DATA = Path(pybullet_data.getDataPath())
WALKERS = {
    "quadruped": MODELS / "quadruped/quadruped.urdf",
    "A1": DATA / "a1/a1.urdf",
    "Mini Cheetah": DATA / "mini_cheetah/mini_cheetah.urdf",
}
OTHERS = {
    "Aliengo": DATA / "aliengo/aliengo.urdf",
    "Laikago": DATA / "laikago/laikago_toes_zup.urdf",
    "Vision 60": DATA / "quadruped/vision60.urdf",
    "Spirit 40": DATA / "quadruped/spirit40.urdf",
    "hexapod": Path(__file__).parents[2] / "tests/data/walking/hexapod.urdf.xacro",
}
ROBUST_BUDGET, SHORT_BUDGET, PLANTS = 120, 60, 50


def tuned(name: str, folder: Path, *flags: str) -> tuple[wb.Run, float]:
    """A run, and the CPU seconds that its command took."""
    out, urdf = folder / name, (WALKERS | OTHERS)[name]
    record = out / "seconds.json"
    if not record.exists():
        source = [name] if name == "quadruped" else [urdf, "--set=task=walk"]
        before = _children_seconds()
        workbench("tune", *source, f"--out={out}", "--workers=1", *flags)
        record.write_text(json.dumps(_children_seconds() - before))
    return wb.Run(out), json.loads(record.read_text())


def speed(run: wb.Run, **settings: float) -> float | str:
    episode = wb.load(run.source, **run.settings, **settings).run(run.best_params)
    return episode.failure or episode.metrics["speed"]


def tuned_table(folder: Path) -> None:
    columns = {}
    for name, urdf in WALKERS.items():
        run, seconds = tuned(name, folder / "tuned")
        scenario, params = run.scenario(), run.best_params
        long = wb.load(run.source, **run.settings, duration=20).run(params)
        collision = first_collision(scenario.task.robot, scenario.task.period(params).q)
        columns[name] = {
            "CPU seconds to tune": round(seconds),
            "Speed at the start (m/s)": scenario.run().metrics["speed"],
            "Tuned": speed(run),
            "… over 20 s": long.failure or long.metrics["speed"],
            "… at half the timestep": speed(run, timestep=0.001),
            "… at a heading of 40°": speed(run, heading_deg=40),
            "… in MuJoCo": mujoco_speed(urdf, scenario.task, params),
            **{
                f"`{metric}` over 20 s": long.metrics.get(metric)
                for metric in ("slip", "tilt", "peak_speed", "peak_travel", "peak_effort")
            },
            "Legs that meet": " and ".join(collision.links) if collision else "none",
            "An episode over the bare loop": overhead(scenario, params),
        }
    rows = ([row, *(figure(c[row], 3) for c in columns.values())] for row in columns["A1"])
    table("Tuned for an ideal machine", ["", *columns], rows)


def robust_table(folder: Path) -> None:
    def row(name: str) -> list[object]:
        run, seconds = tuned(name, folder / "robust", "--robust", f"--budget={ROBUST_BUDGET}")
        scenario = wb.load(run.source, **run.settings, duration=20)
        plants = Plants.of(scenario).drawn(PLANTS, seed=1)
        episodes = [scenario.task.run(run.best_params, plant) for plant in plants]
        speeds = [episode.metrics["speed"] for episode in episodes if not episode.failure]
        span = f"{min(speeds):.2f} to {max(speeds):.2f}"
        return [name, round(seconds), figure(speed(run), 3), PLANTS - len(speeds), span]

    columns = ["", "CPU seconds", "Speed (m/s)", f"Falls of {PLANTS} in 20 s", "Their speeds"]
    table(f"With --robust --budget {ROBUST_BUDGET}", columns, map(row, WALKERS))


def others_table(folder: Path) -> None:
    def row(name: str) -> list[object]:
        run, _ = tuned(name, folder / "others", "--bare", f"--budget={SHORT_BUDGET}")
        speeds = run.scenario().run().metrics["speed"], speed(run), speed(run, duration=20)
        return [name, *(figure(each, 2) for each in speeds)]

    columns = ["", "At the start (m/s)", "Tuned", "Over 20 s"]
    table(f"With --budget {SHORT_BUDGET}", columns, map(row, OTHERS))


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


TABLES = {"tuned": tuned_table, "robust": robust_table, "others": others_table}


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("table", nargs="?", choices=TABLES)
    parser.add_argument("--runs", type=Path)
    args = parser.parse_args()
    warnings.simplefilter("ignore", wb.WorkbenchWarning)
    with tempfile.TemporaryDirectory() as scratch:
        for name in [args.table] if args.table else TABLES:
            TABLES[name](args.runs or Path(scratch))


if __name__ == "__main__":
    main()
