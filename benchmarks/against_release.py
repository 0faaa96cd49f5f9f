"""An episode's cost and time in this checkout, beside those of an earlier release.

git worktree add /tmp/earlier 8a3acc9
python -m benchmarks.against_release /tmp/earlier
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from benchmarks.tables import table

ROUNDS = 7
CASES = [
    ("puma560", False),
    ("puma560", True),
    ("arm5", False),
    ("arm5", True),
    ("nc-table", False),
    ("nc-table", True),
    ("snake", False),
    ("quadruped", False),
]
#: For each line of its input, it prints an episode's cost and least CPU time.
SERVER = """
import functools, json, sys, time, timeit, workbench as wb
load = functools.cache(wb.load)
for line in sys.stdin:
    name, compiled = json.loads(line)
    scenario = load(name)
    def episode():
        return scenario.task.run(scenario.defaults, scenario.conditions, compiled=compiled)
    cost = episode().cost
    seconds = min(timeit.repeat(episode, timer=time.process_time, repeat=3, number=1))
    print(json.dumps([cost, seconds]), flush=True)
"""


def server(checkout: Path) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", SERVER],
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(process: subprocess.Popen, case: tuple[str, bool]) -> list[float]:
    print(json.dumps(case), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def main(earlier: Path) -> None:
    rows = []
    with server(earlier) as theirs, server(Path(__file__).parents[1]) as ours:
        for name, compiled in CASES:
            rounds = [
                [ask(each, (name, compiled)) for each in (theirs, ours)] for _ in range(ROUNDS)
            ]
            (before, now), (their_times, our_times) = np.transpose(rounds)
            engine, change = "compiled" if compiled else "PyBullet", abs(now[0] / before[0] - 1)
            ratio = np.median(our_times / their_times)
            rows.append([name, engine, change, 1000 * np.median(our_times), ratio])
    columns = ["Robot", "Engine", "Change of cost", "Episode (ms)", "÷ the release's"]
    table("A default episode, beside the release's", columns, rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
