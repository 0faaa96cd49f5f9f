"""Whole processes, start-up included: ours against two hand-written tuners of the same problem."""

import itertools
import json
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import workbench as wb
from benchmarks.speed.problem import write_problem
from benchmarks.tables import table
from benchmarks.timing import python, timed, workbench

TARGET = 0.0127  # the start has 0.0156, and a whole tuning ends near 0.0123
PEERS = {"PyBullet + NumPy": "peer_pybullet", "MuJoCo + Numba": "peer_mujoco"}


def peer(script: str, folder: Path, *words: object) -> float:
    return float(python("-m", f"benchmarks.speed.{script}", folder, *words).split()[-1])


def to_target(rival: str, folder: Path, repeats: int) -> None:
    """From the same start, under the same limits. Ours also confirms its result on every corner."""
    write_problem(folder)

    def ours(seed: int, target: float) -> int:
        flags = "--target", target, "--seed", seed, "--budget", 3000, "--out", folder / str(seed)
        return workbench("tune", "puma560", "--robust", *flags, "--bare")["evaluations"]

    tuners = {"workbench": ours}
    tuners[rival] = partial(peer, PEERS[rival], folder, "race")
    for tuner in tuners.values():
        tuner(repeats, 1.0)  # fills the caches of compiled code
    runs: dict[str, list[tuple[float, float]]] = {name: [] for name in tuners}
    for seed, name in itertools.product(range(repeats), tuners):
        runs[name].append(timed(tuners[name], seed, TARGET))
    seconds, evaluations = np.transpose([np.median(each, axis=0) for each in runs.values()])
    spread = (" ".join(f"{count:.0f}" for _, count in each) for each in runs.values())
    table(
        f"The time to a robust ISE of {TARGET:g}",
        ["Tuner", "Evaluations", "By seed", "Seconds", "Ours ÷ this"],
        zip(tuners, evaluations, spread, seconds, seconds[0] / seconds, strict=True),
    )


def one_episode(folder: Path, repeats: int) -> None:
    write_problem(folder)
    puma = wb.load("puma560")
    gains = json.dumps(list(puma.defaults.values()))
    episode = partial(puma.task.run, puma.defaults, puma.conditions, compiled=True)
    times = np.array(
        [
            [
                np.median(timeit.repeat(episode, number=1, repeat=30)),
                *(peer(script, folder, "time", gains) for script in PEERS.values()),
            ]
            for _ in range(repeats)
        ]
    )
    rows = np.median([1000 * times, times[:, :1] / times], axis=1)
    names = "workbench, compiled", *PEERS
    table("A PUMA episode", ["Tuner", "ms", "Ours ÷ this"], zip(names, *rows, strict=True))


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
        theirs = [peer(script, folder, "ise", values) for script in PEERS.values()]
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
