import re
import shlex
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

import workbench as wb
from workbench.motion.joint_data import read_joint_data


@pytest.fixture(scope="session")
def puma():
    return wb.load_robot("puma560")


@pytest.fixture
def arm(urdf):
    """Three joints whose names are not in alphabetical order. The last is a slide."""
    joints = [
        urdf.joint("shoulder", "base", "a"),
        urdf.joint("elbow", "a", "b"),
        urdf.joint("quill", "b", "c", "prismatic"),
    ]
    return wb.load_robot(urdf.write(*map(urdf.link, "abc"), *joints))


@pytest.fixture
def motion():
    """30 rows at 50 Hz, in which no two columns are alike."""
    t = np.arange(30) / 50
    phase = t[:, None] * [1, 2, 3]
    q = 0.3 * np.sin(phase) + [0.1, -0.2, 0.3]
    return SimpleNamespace(t=t, q=q, qd=np.cos(phase), effort=5 + phase, reference=q + 0.01)


@pytest.fixture
def read(arm, tmp_path):
    """Reads a path, or text as a file. `read.notes` has the warnings."""

    def read(source, columns=None, name="log.csv", robot=arm):
        if isinstance(source, str):
            (tmp_path / name).write_text(source, encoding="utf-8")
            source = tmp_path / name
        with warnings.catch_warnings(record=True, action="always") as caught:
            data = read_joint_data(source, robot, columns)
        assert all(each.category is wb.WorkbenchWarning for each in caught)
        read.notes = "\n".join(str(each.message) for each in caught)
        return data

    return read


@pytest.fixture
def cure():
    """The `columns` setting that a call's refusal suggests, as a shell would pass it on."""

    def cure(call, *arguments, **options):
        with pytest.raises(wb.WorkbenchError) as refusal:
            call(*arguments, **options)
        assert str(refusal.value).count("\n") < 5
        return shlex.split(re.search(r"--set columns=(.*)", str(refusal.value))[1])[0]

    return cure
