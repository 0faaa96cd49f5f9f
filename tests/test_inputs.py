import sqlite3
from pathlib import Path

import pybullet_data
import pytest

import workbench as wb
from workbench.inputs import fingerprint, gathering, input_file

SCRIPT = """
import mimetypes
from pathlib import Path
import numpy as np
import workbench as wb
import neighbour

HERE = Path(__file__).parent

def build():
    mimetypes.init()  # reads the system's own tables
    (HERE / "scratch.txt").write_text("1")
    duration = float(np.loadtxt(HERE / "duration.txt") * np.loadtxt(HERE / "scratch.txt"))
    with open(HERE / "kind.txt") as file:
        controller = wb.controller(file.read())
    robot = wb.load_robot(HERE / "pendulum.urdf")
    return wb.Tracking(robot, wb.exercise(robot, duration=duration), controller)
"""


@pytest.mark.parametrize("folder", ["project", ".cache/project", ".config/project"])
def test_a_projects_inputs_count_wherever_it_lies_and_nothing_else(folder, pendulum, tmp_path):
    (project := tmp_path / folder).mkdir(parents=True)
    files = {
        "scenario.py": SCRIPT,
        "neighbour.py": "",
        "duration.txt": "0.1",
        "kind.txt": "pid",
        "pendulum.urdf": pendulum.read_text(),
    }
    for name, text in files.items():
        (project / name).write_text(text)
    assert set(wb.load(project / "scenario.py").inputs.read) == {project / name for name in files}


@pytest.mark.filterwarnings("ignore")
def test_a_robot_that_came_with_a_library_is_an_input():
    path = Path(pybullet_data.getDataPath(), "cartpole.urdf")
    assert list(wb.load(path, duration=0.1).inputs.read) == [path]


def test_a_folder_that_native_code_reads_is_one_input(tmp_path):
    sqlite3.connect(tmp_path / "bag_0.db3").execute(
        "create table messages (data)"
    ).connection.close()
    with gathering() as inputs:
        input_file(tmp_path)
    assert list(inputs.read) == [tmp_path]
    for litter in (".DS_Store", "bag_0.db3-shm"):
        (tmp_path / litter).touch()
    assert fingerprint(tmp_path) == inputs.read[tmp_path].fingerprint
    (tmp_path / "bag_1.db3").touch()
    assert fingerprint(tmp_path) != inputs.read[tmp_path].fingerprint
