"""Reading an hour of six joints at 500 Hz: `python -m benchmarks.long_log [MINUTES]`.

Each reading runs in a process of its own. It is set beside NumPy's bare parser on the same file,
and its memory beside the size of the file's numbers as floats.
"""

import json
import resource
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import workbench as wb
from benchmarks.tables import table
from benchmarks.timing import python
from workbench.motion.joint_data import read_joint_data

RATE, JOINTS = 500, [f"joint{i}" for i in range(1, 7)]
COLUMNS = 1 + 3 * len(JOINTS)
PROCESSES = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN  # a bag is parsed in a child


def minute_of_rows(minute: int) -> np.ndarray:
    """Time, then positions as an encoder gives them, velocities and efforts."""
    t = 60 * minute + np.arange(60 * RATE) / RATE
    phase = np.outer(t, np.linspace(1, 3, len(JOINTS)))
    return np.column_stack([t, np.round(0.5 * np.sin(phase), 4), np.cos(phase), 20 * np.sin(phase)])


def write_csv(path: Path, minutes: int) -> None:
    with path.open("w") as file:
        print("t", *(f"{x}.{j}" for x in ("q", "qd", "effort") for j in JOINTS), sep=",", file=file)
        for minute in range(minutes):
            np.savetxt(file, minute_of_rows(minute), "%.9g", ",")


def write_bag(path: Path, minutes: int) -> None:
    from rosbags.rosbag2 import StoragePlugin, Writer
    from rosbags.typesys import Stores, get_typestore

    store, kind = get_typestore(Stores.ROS2_HUMBLE), "sensor_msgs/msg/JointState"
    header, stamp = store.types["std_msgs/msg/Header"], store.types["builtin_interfaces/msg/Time"]
    with Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as bag:
        topic = bag.add_connection("/joint_states", kind, typestore=store)
        for minute in range(minutes):
            for row in minute_of_rows(minute):
                ns = round((1 + row[0]) * 1e9)
                head = header(stamp(*divmod(ns, 10**9)), "")
                message = store.types[kind](head, JOINTS, *row[1:].reshape(3, -1))
                bag.write(topic, ns, store.serialize_cdr(message, kind))


def measure(reading: str, path: str) -> None:
    """Prints the CPU seconds and the MB of peak memory that one reading adds."""
    robot = wb.load_robot("puma560")
    readings = {
        "numpy.loadtxt": lambda: np.loadtxt(path, delimiter=",", skiprows=1),
        "read_joint_data": lambda: read_joint_data(path, robot),
        "read_trajectory": lambda: wb.read_trajectory(path, robot, 1 / RATE),
    }
    warnings.simplefilter("ignore")
    memory, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, cpu_seconds()
    readings[reading]()
    peak = max(resource.getrusage(whose).ru_maxrss for whose in PROCESSES)
    print(json.dumps([cpu_seconds() - began, (peak - memory) / 1024]))


def cpu_seconds() -> float:
    return sum(usage.ru_utime + usage.ru_stime for usage in map(resource.getrusage, PROCESSES))


def main(minutes: int = 60) -> None:
    numbers = minutes * 60 * RATE * COLUMNS * 8 / 2**20
    with tempfile.TemporaryDirectory() as folder:
        files = {"CSV": Path(folder, "log.csv"), "MCAP": Path(folder, "bag")}
        write_csv(files["CSV"], minutes)
        write_bag(files["MCAP"], minutes)
        size, rows = files["CSV"].stat().st_size / 2**20, []
        cases = [("CSV", name) for name in ("numpy.loadtxt", "read_joint_data", "read_trajectory")]
        for kind, reading in [*cases, ("MCAP", "read_joint_data")]:
            output = python("-m", "benchmarks.long_log", reading, files[kind])
            seconds, memory = json.loads(output)
            parser = rows[0][2] if rows else seconds
            rows.append([kind, reading, seconds, seconds / parser, memory / numbers])
    title = f"{minutes} minutes: {size:.0f} MB of CSV, {numbers:.0f} MB of numbers"
    table(title, ["File", "Reading", "CPU s", "× loadtxt", "Memory ÷ numbers"], rows)
    times = {(kind, reading): seconds for kind, reading, seconds, *_ in rows}
    ratio = times["MCAP", "read_joint_data"] / times["CSV", "read_joint_data"]
    print(f"The bag takes {ratio:.2g} times as long as the CSV file.")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        measure(*sys.argv[1:])
    else:
        main(*map(int, sys.argv[1:]))
