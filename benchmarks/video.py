"""The time and the memory that `workbench record` takes, start-up and the episode included.

The memory is the peak of its largest process. Needs a Unix.
"""

import json
import os
import subprocess
import sys
import tempfile
import time

CASES = [(name, "mp4", 5) for name in ("puma560", "snake", "arm5", "nc-table")]
CASES += [("puma560", "mp4", 20), ("puma560", "gif", 5), ("puma560", "gif", 20)]
DURATION = "import sys, workbench; print(workbench.load(sys.argv[1]).run().trace.t[-1])"


def measure(name: str, kind: str, seconds: int) -> str:
    # In another process: a child's peak memory starts from its parent's.
    speed = float(subprocess.check_output([sys.executable, "-c", DURATION, name])) / seconds
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "workbench", "record", name, f"--out={folder}/a.{kind}"]
        start = time.perf_counter()
        with subprocess.Popen(
            [*command, f"--speed={speed}", "--workers=2", "--json"], stdout=subprocess.PIPE
        ) as process:
            assert process.stdout
            frames = json.load(process.stdout)["frames"]
            usage = os.wait4(process.pid, 0)[2]
        wall = time.perf_counter() - start
    cpu = usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"| {name} | {kind}, {frames} frames | {wall:.1f} | {cpu:.1f} | {megabytes:.0f} |"


if __name__ == "__main__":
    print("| Scenario | Video | Wall time, s | CPU time, s | Memory, MB |\n" + "| --- " * 5 + "|")
    for case in CASES:
        print(measure(*case), flush=True)
