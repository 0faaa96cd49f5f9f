import argparse
import tempfile
import warnings
from functools import partial
from pathlib import Path

import workbench as wb
from benchmarks.speed import engines, episodes, race

PARTS = {
    "episodes": episodes.against_bare_pybullet,
    "workers": episodes.two_workers,
    "start": race.start_up,
    "trials": engines.further_trial,
    "command": engines.whole_command,
    "episode": race.one_episode,
    "race": partial(race.to_target, "MuJoCo + Numba"),
    "slow-race": partial(race.to_target, "PyBullet + NumPy"),  # minutes for each seed
    "mujoco": race.second_opinion,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks.speed")
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
parser.add_argument("--repeats", type=int, default=5, help="seeds or runs behind each median")
args = parser.parse_args()
warnings.simplefilter("ignore", wb.WorkbenchWarning)
for part in args.parts or PARTS:
    with tempfile.TemporaryDirectory() as folder:
        PARTS[part](Path(folder), args.repeats)
