"""Long runs, files and arms: `python -m benchmarks.scale`. It reads /proc, so it needs Linux."""

import functools
import multiprocessing
import os
import sys
import tempfile
import time
import timeit
from pathlib import Path

import workbench as wb
from benchmarks.tables import table
from benchmarks.timing import peak_memory, timed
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
    rows = []
    for minutes, excerpt, budget in (3, 30, 200), (30, 30, 200), (3, 0, 8), (30, 0, 8):
        moves = (
            f"X{100 * (k // 2 % 2)} Y{abs((k + 1) // 2 % 80 - 40)}" for k in range(57 * minutes)
        )
        program = folder / f"pocket-{minutes}.nc"
        program.write_text("\n".join(["G21 G90 G0 X0 Y40", "G1 F3000", *moves]))
        words = ["tune", "nc-table", "--budget", budget, "--out", folder / f"{minutes}-{excerpt}"]
        words += ["--set", f"gcode={program}", "--set", f"excerpt={excerpt}"]
        seconds, peak = timed(peak_memory, *words)
        elapsed = wb.Run(folder / f"{minutes}-{excerpt}").best().outcome.metrics["elapsed"]
        rows.append([elapsed / 60, excerpt or "none", budget, seconds, peak])
    columns = ["Machining (min)", "Excerpt (s)", "Evaluations", "Seconds", "Largest process (MB)"]
    table("Tuning on a long program, with the check and the report", columns, rows)


def joints(folder: Path) -> None:
    rows = []
    for count in 7, 14, 30:
        path = folder / f"arm{count}.urdf"
        path.write_text(_serial_arm(count))
        scenario = wb.load(path)
        episode = functools.partial(
            scenario.task.run, scenario.defaults, scenario.conditions, compiled=True
        )
        steps = len(episode().trace.t)
        seconds = min(timeit.repeat(episode, timer=time.process_time, repeat=9, number=1))
        rows.append([count, 1e6 * seconds / steps, *timed(peak_memory, "check", path)])
    columns = ["Joints", "A compiled step (µs)", "`check` (s)", "Largest process (MB)"]
    table("Arms of many joints, with their default gains", columns, rows)


def _serial_arm(count: int) -> str:
    """It is 1 m long, and its axes take turns."""
    parts, length = ['<robot name="arm"><link name="l0"/>'], 1 / count
    for k in range(1, count + 1):
        mass = 4 / count * (4 - 3 * k / count)
        across, along = mass * (0.001 + length**2 / 12), mass * 0.001
        parts.append(f"""
            <joint name="j{k}" type="revolute">
              <parent link="l{k - 1}"/><child link="l{k}"/><origin xyz="0 0 {length}"/>
              <axis xyz="{("1 0 0", "0 0 1", "0 1 0")[k % 3]}"/>
              <limit lower="-1.2" upper="1.2" effort="200" velocity="3"/>
              <dynamics damping="1" friction="0.5"/><drive rotor_inertia="0.2"/>
            </joint>
            <link name="l{k}"><inertial>
              <origin xyz="0.005 0 {length / 2}"/><mass value="{mass}"/>
              <inertia ixx="{across}" iyy="{across}" izz="{along}" ixy="0" ixz="0" iyz="0"/>
            </inertial></link>""")
    return "".join([*parts, "</robot>"])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (memory, reading, machining, joints)}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
