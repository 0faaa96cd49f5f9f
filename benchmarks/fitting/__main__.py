"""python -m benchmarks.fitting recovery | tuning | speed | real FOLDER | two-mass FOLDER

real.py and two_mass.py list their data.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import workbench as wb
from benchmarks.fitting import real, simulated, two_mass

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("what", choices=["recovery", "tuning", "speed", "real", "two-mass"])
parser.add_argument("data", nargs="?", type=Path, help="the folder of the real logs")
parser.add_argument("--seeds", type=int, help="default: 20 for recovery, 3 for tuning")
args = parser.parse_args()

warnings.simplefilter("ignore", wb.WorkbenchWarning)
with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    if args.what == "recovery":
        simulated.recovery(args.seeds or 20)
    elif args.what == "tuning":
        simulated.tuning(folder, args.seeds or 3)
    elif args.what == "speed":
        simulated.speed(folder)
    elif args.data is None:
        parser.error((real if args.what == "real" else two_mass).__doc__)
    elif args.what == "two-mass":
        two_mass.two_mass(args.data)
    else:
        real.kuka(args.data / "kuka_lwr4")
        real.tx40(args.data / "tx40")
        real.double_pendulum(args.data / "double_pendulum", folder)
