import numpy as np
import pytest

import workbench as wb
from workbench.errors import WorkbenchError, WorkbenchWarning
from workbench.motion.joint_data import read_recordings

pytestmark = pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
JOINTS = ("shoulder", "elbow", "quill")


@pytest.fixture
def save(tmp_path):
    def save(name, t, values, pattern="{}"):
        header = ",".join(["t", *map(pattern.format, JOINTS)])
        np.savetxt(tmp_path / name, np.column_stack([t, values]), delimiter=",", header=header)
        return tmp_path / name

    return save


def test_a_servos_log_has_goals_gains_power_and_payload(read):
    data = read(
        "t,ref.elbow,q.elbow,P.elbow,D.elbow,I.elbow,enable.elbow,payload (g)\n"
        "0,0.5,0.1,16,32,0,1,250\n1,0.5,0.2,8,32,1,0,250"
    )
    assert not read.notes and data.effort is None
    assert data.has("P").tolist() == [False, True, False]
    signals = [data.reference, data.q, data.P, data.D, data.I, data.enable]
    assert [each[1, 1] for each in signals] == [0.5, 0.2, 8, 32, 1, 0]
    assert data.payload.tolist() == [0.25, 0.25]


def test_conditions_may_be_for_all_joints_and_hold_through_gaps(read):
    data = read("t,elbow,P,kp_quill,Torque_Enable\n0,0,4,7,True\n1,0,,7,True\n2,0,8,7,False")
    assert data.P.tolist() == [[4, 4, 7], [4, 4, 7], [8, 8, 7]]
    assert data.enable[:, 0].tolist() == [1, 1, 0]


def test_a_letter_is_not_always_a_gain(read):
    data = read("t,elbow,D,I,elbow_p,I.elbow (A)\n0,0,1,1,1,1\n1,0,1,1,1,1")
    assert data.P is None and data.D is None and data.I is None


@pytest.mark.parametrize(
    ("header", "link", "motor"),
    [
        ("q.elbow,q_motor.elbow", 1, 2),
        ("q.elbow,q_load.elbow", 2, 1),
        ("elbow_motor_position,elbow_link_position", 2, 1),
        ("q_motor.elbow,elbow_load", 1, None),
        ("q.elbow,q_motor.elbow (counts)", 1, None),
    ],
)
def test_two_encoders_are_told_apart(read, header, link, motor):
    data = read(f"t,{header}\n0,1,2\n1,1,2")
    assert data.q[0, 1] == link
    assert (None if data.q_motor is None else data.q_motor[0, 1]) == motor


def test_episodes_come_back_one_by_one(arm, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("episode_index,t,elbow\n0,0,0.1\n0,1,0.2\n2,0,0.3\n2,1,0.4\n2,2,0.5")
    first, second = read_recordings([path], arm)
    assert first.q[:, 1].tolist() == [0.1, 0.2] and second.t.tolist() == [0, 1, 2]
    assert second.name == f"{path}, episode 2"
    with pytest.warns(WorkbenchWarning, match="first of 2.*columns=episode:2"):
        assert wb.read_trajectory(path, arm).q[-1, 1] == pytest.approx(0.2)
    assert wb.read_trajectory(path, arm, columns="episode:2").q[-1, 1] == pytest.approx(0.5)
    with pytest.raises(WorkbenchError, match="Its episodes are 0, 2"):
        read_recordings([path], arm, "episode:1")


def test_episodes_on_one_clock_are_one_motion(read):
    assert len(read("episode,t,elbow\n0,0,0.1\n0,1,0.2\n1,2,0.3\n1,3,0.4").t) == 4


@pytest.mark.parametrize(("name", "pattern"), [("b.csv", "{}_effort"), ("torques.csv", "{}")])
def test_a_recording_in_two_files_is_joined_by_time(arm, motion, save, name, pattern):
    later = np.arange(0.1, 0.7, 0.007)
    efforts = save(name, 100 + later, 5 + later[:, None] * [1, 2, 3], pattern)
    positions = save("a.csv", 100 + motion.t, np.degrees(motion.q))
    (data,) = read_recordings([efforts, positions], arm, "q:(0.01*deg|mm),effort:(-1)")
    np.testing.assert_allclose(data.effort, -motion.effort[5:])
    np.testing.assert_allclose(data.q[:, :2], 0.01 * motion.q[5:, :2])
    assert data.start == pytest.approx(100.1)


def test_each_file_of_efforts_finds_its_own_positions(arm, motion, save):
    paths = [save(f"effort_{k}.csv", motion.t, k * motion.effort, "tau.{}") for k in (1, 2)]
    paths += [save(f"position_{k}.csv", motion.t, k * motion.q) for k in (2, 1)]
    for data, k in zip(read_recordings(paths, arm), (2, 1), strict=True):
        np.testing.assert_allclose([data.q, data.effort], [k * motion.q, k * motion.effort])


def test_only_quick_jumps_to_and_fro_are_blamed_on_two_publishers(read, save):
    t, rows = np.arange(1000) / 100, np.arange(1000)
    noise = np.random.default_rng(0).normal(0, 0.05, 1000)
    for times, q in (t, np.sin(t) + noise), (t, rows // 20 % 2), (100 * t, rows % 2):
        read(save("log.csv", times, np.outer(q, [1, 1, 1])))
        assert "publishers" not in read.notes
    read(save("log.csv", t, np.outer(np.sin(t) * (rows % 5 > 0), [1, 1, 1])))
    assert "two publishers" in read.notes


def test_files_on_different_clocks_are_refused(arm, motion, save):
    paths = save("a.csv", motion.t, motion.q), save("b.csv", 50 + motion.t, motion.q, "tau.{}")
    with pytest.raises(WorkbenchError, match=r"b.csv from 50.000 .*a.csv from 0.000"):
        read_recordings(paths, arm)
