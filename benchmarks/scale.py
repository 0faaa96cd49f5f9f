"""Long runs and long files: `python -m benchmarks.scale`. It reads /proc, so it needs Linux."""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

import workbench as wb
from benchmarks.tables import table
from benchmarks.timing import python, timed
from workbench.tuning.planning import plan_tuning
from workbench.tuning.study import Study
from workbench.tuning.tune import carry_out, start_run


def memory(folder: Path) -> None:
    rows = []

    def note(study: Study) -> None:
        if study.count in (1000, 5000, 10_000):
            processes = [os.getpid(), multiprocessing.active_children()[0].pid]
            pages = [int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in processes]
            rows.append([study.count, *(each * os.sysconf("SC_PAGESIZE") >> 20 for each in pages)])

    puma = wb.load("puma560", duration=0.1)
    run = start_run(puma, plan_tuning(puma, "cma-es", 10_000, 0), folder / "memory")
    carry_out(run, None, None, None, False, note)
    table("Memory", ["Episodes", "Main process (MB)", "A worker (MB)"], rows)


def reading(folder: Path) -> None:
    robot, path = wb.load_robot("nc_table"), folder / "file"
    kinds = {
        "CSV": (
            "t,x,y\n",
            lambda i: f"{i / 1000},0.1,0.05\n",
            lambda: wb.read_trajectory(path, robot),
        ),
        "G-code": ("G1 F600\n", lambda i: f"X{i % 50} Y{i % 7}\n", lambda: wb.read_gcode(path)),
    }
    rows = []
    for kind, (header, line, read) in kinds.items():
        seconds = []
        for lines in (100, 20_000, 200_000):  # the first warms up
            path.write_text(header + "".join(map(line, range(lines))))
            seconds.append(timed(read)[0])
        rows.append([kind, *seconds[1:], seconds[2] / seconds[1]])
    table("Reading files", ["File", "20,000 lines (s)", "200,000 lines (s)", "Ratio"], rows)


def machining(folder: Path) -> None:
    """A pocket cleared in rows, again and again. Each command has a process of its own."""
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10)"
    )
    rows = []
    for minutes, excerpt, budget in (3, 30, 200), (30, 30, 200), (3, 0, 8), (30, 0, 8):
        moves = (
            f"X{100 * (k // 2 % 2)} Y{abs((k + 1) // 2 % 80 - 40)}" for k in range(57 * minutes)
        )
        program = folder / f"pocket-{minutes}.nc"
        program.write_text("\n".join(["G21 G90 G0 X0 Y40", "G1 F3000", *moves]))
        words = ["tune", "nc-table", "--budget", budget, "--out", folder / f"{minutes}-{excerpt}"]
        words += ["--set", f"gcode={program}", "--set", f"excerpt={excerpt}"]
        seconds, peak = timed(python, "-c", measure, sys.executable, "-m", "workbench", *words)
        elapsed = wb.Run(folder / f"{minutes}-{excerpt}").best().outcome.metrics["elapsed"]
        rows.append([elapsed / 60, excerpt or "none", budget, seconds, int(peak)])
    columns = ["Machining (min)", "Excerpt (s)", "Evaluations", "Seconds", "Largest process (MB)"]
    table("Tuning on a long program, with the check and the report", columns, rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (memory, reading, machining)}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
