"""Whole processes, start-up included: ours against two hand-written tuners of the same problem."""

import json
import re
from pathlib import Path

import numpy as np

import workbench as wb
from benchmarks.tables import table
from benchmarks.timing import python, timed, workbench
from workbench.locations import MODELS

TARGET = 3.6e-5
PEERS = {"PyBullet + NumPy": "peer_pybullet", "MuJoCo + Numba": "peer_mujoco"}


def write_problem(folder: Path) -> None:
    """The PUMA's plant, reference, fuzzy surface and bounds, as plain files for the peers."""
    puma, urdf = wb.load("puma560"), (MODELS / "puma560" / "puma560.urdf").read_text()
    needless = r'<visual>.*?</visual>|<dynamics .*?/>|<joint name="tool_mount".*<link name="tool"/>'
    base, tensor = '<link name="base">', 'ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"'
    weighed = f'{base}<inertial><mass value="1"/><inertia {tensor}/></inertial>'  # or it warns
    urdf = re.sub(needless, "", urdf, flags=re.DOTALL).replace(base, weighed)
    (folder / "puma.urdf").write_text(urdf)
    drives = ("effort", "rotor_inertia", "damping", "friction", "reverse_friction")
    np.savez(
        folder / "problem.npz",
        q=puma.task.trajectory.q,
        qd=puma.task.trajectory.qd,
        surface=puma.task.controller.surface,
        **{
            key: [getattr(p, key) for p in puma.parameters] for key in ("lower", "upper", "default")
        },
        **{key: [getattr(joint, key) for joint in puma.task.robot.driven] for key in drives},
    )


def to_target(folder: Path, repeats: int) -> None:
    write_problem(folder)

    def race(script: str, start: str, seed: int) -> int:
        if (script, start) == ("ours", "model"):
            flags = "--target", TARGET, "--seed", seed, "--bare", "--out", folder / f"run-{seed}"
            return workbench("tune", "puma560", *flags)["evaluations"]
        return int(python("-m", f"benchmarks.speed.{script}", folder, start, seed, TARGET))

    scripts, rows = {"workbench": "ours"} | PEERS, []
    for script in scripts.values():
        race(script, "model", repeats)  # fills the caches of compiled code
    for start in ("model", "middle"):
        runs = np.array(
            [[timed(race, s, start, seed) for s in scripts.values()] for seed in range(repeats)]
        )
        for name, (seconds, evaluations) in zip(scripts, np.median(runs, axis=0), strict=True):
            rows.append([start, name, int(evaluations), seconds])
    table(
        "The time to an ISE of 3.6e-5",
        ["Start", "Tuner", "Evaluations", "Seconds", "÷ `workbench tune`"],
        [[*row, row[-1] / rows[0][-1]] for row in rows],
    )


def second_opinion(folder: Path, repeats: int) -> None:
    write_problem(folder)
    puma = wb.load("puma560")
    gains = {
        "default": puma.defaults,
        "middle of the bounds": {each.name: each.middle for each in puma.parameters},
        "tuned robustly": wb.tune(puma, out=folder / "a", robust=True, check=False).best_params,
        "tuned for ISE alone": wb.tune(puma, out=folder / "b", check=False).best_params,
    }
    rows = []
    for name, params in gains.items():
        ours, values = puma.run(params).cost, json.dumps(list(params.values()))
        theirs = [
            float(python("-m", f"benchmarks.speed.{peer}", folder, values))
            for peer in PEERS.values()
        ]
        rows.append([name, ours, *(f"{cost / ours - 1:+.2%}" for cost in theirs)])
    table("The peers' ISE against ours, for the same gains", ["Gains", "Our ISE", *PEERS], rows)


def start_up(folder: Path, repeats: int) -> None:
    commands = {
        "workbench --help": ("-m", "workbench", "--help"),
        "workbench run puma560": ("-m", "workbench", "run", "puma560"),
        "importing NumPy, Numba and PyBullet": ("-c", "import numpy, numba, pybullet"),
    }
    times = [[timed(python, *words)[0] for words in commands.values()] for _ in range(repeats + 1)]
    table(
        "Start-up", ["Command", "Seconds"], zip(commands, np.median(times[1:], axis=0), strict=True)
    )
