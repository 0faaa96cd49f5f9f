"""A stand-in for a real machine: the NC table, loaded and worn in ways that its model is not.

    workbench tune nc-table --out runs/model
    workbench hardware runs/model --budget 40 --program "python examples/machine.py"

For your own machine, replace `measure` with code that sets the parameters, runs it and measures.
"""

import json
import sys

import workbench as wb


def measure(params: dict[str, float]) -> dict[str, float | str]:
    table = wb.load("nc-table", payload=8, friction_scale=1.3, delay=0.0005)
    episode = table.run(params)
    return {"failed": episode.failure} if episode.failure else {"cost": episode.cost}


if __name__ == "__main__":
    print(json.dumps(measure(json.load(sys.stdin))))
