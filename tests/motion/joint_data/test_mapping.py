import numpy as np
import pytest

import workbench as wb
from workbench.errors import WorkbenchError


def table(header, rows=2):
    """Under the header, column c of row r holds c / 10 + r."""
    count = header.count(",") + 1
    return header + "".join(
        "\n" + ",".join(str(c / 10 + r) for c in range(count)) for r in range(rows)
    )


def columns_of(data):
    signals = {name: getattr(data, name) for name in ("q", "qd", "effort", "reference", "command")}
    return {
        name: [round(10 * x) for x in values[0] if not np.isnan(x)]
        for name, values in signals.items()
        if values is not None
    }


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        (
            "t,q.elbow,qd.elbow,ref.elbow,u.elbow",
            {"q": [1], "qd": [2], "reference": [3], "command": [4]},
        ),
        ("t,elbow_error,elbow_temp,left_elbow,elbow_pos", {"q": [4]}),
        ("t,elbow (Nm),elbow [rad/s],elbow (rad)", {"q": [3], "qd": [2], "effort": [1]}),
        ("t,elbowCurrentPosition,ElbowTargetPosition", {"q": [1], "reference": [2]}),
        ("t,elbow.current,elbow.torque,elbow", {"q": [3], "effort": [2]}),
        ("t,temperature/elbow,velocity/elbow,position/elbow", {"q": [3], "qd": [2]}),
        ("t,/c/elbow/error/position,/c/elbow/desired/position", {"reference": [2]}),
        ("t,a1,a2,a3,q1,q2,q3,v1,v2,v3", {"q": [4, 5, 6], "qd": [7, 8, 9]}),
        ("t,q3,q1,q2,qdd1,qdd2,qdd3", {"q": [2, 3, 1]}),
        ("t,q0,q_dot0,q1,q_dot1,q2,q_dot2", {"q": [1, 3, 5], "qd": [2, 4, 6]}),
        ("t,/js/position[0],/js/position[1],/js/position[2]", {"q": [1, 2, 3]}),
        ("t,/js/position/0,/js/position/1,/js/position/2", {"q": [1, 2, 3]}),
        ("t,actual_TCP_pose_0,actual_TCP_pose_1,actual_TCP_pose_2,quill", {"q": [4]}),
    ],
)
def test_names_tell_the_signal_and_the_joint(read, header, expected):
    assert columns_of(read(table(header))) == expected


def test_exact_names_need_no_note(read):
    read(table("Time (s),elbow (deg),q.shoulder,ref.quill_mm"))
    assert not read.notes
    read(table("t,ELBOW"))
    assert "elbow ← ELBOW" in read.notes


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
@pytest.mark.parametrize(
    ("header", "followed"),
    [
        ("t,elbow,elbow_target", 0.1),
        ("t,elbow_actual,elbow_target", 0.2),
        ("t,/js/elbow/position,/c/reference/q[0],/c/reference/q[1],/c/reference/q[2]", 0.1),
    ],
)
def test_a_trajectory_follows_the_reference_unless_the_position_is_surer(
    arm, tmp_path, header, followed
):
    (path := tmp_path / "log.csv").write_text(table(header))
    assert wb.read_trajectory(path, arm).q[0, 1] == followed


def test_one_axis_needs_no_name(read, pendulum):
    data = read(table("time,torque,position,velocity"), robot=wb.load_robot(pendulum))
    assert columns_of(data) == {"q": [2], "qd": [3], "effort": [1]}


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("t,joint0,joint1,joint2,joint3,joint4,joint5", [1, 2, 3, 4, 5, 6]),
        ("t,joint0,joint1,joint2,joint3,joint4,joint5,joint6", [2, 3, 4, 5, 6, 7]),
        ("t,joint1,joint2,joint3,joint4,joint5,joint6,joint7", [1, 2, 3, 4, 5, 6]),
        ("t,joint_2,joint_5,joint_10", [1, 2]),
    ],
)
def test_numbers_in_names_do_not_shift_the_joints(read, puma, header, expected):
    assert columns_of(read(table(header), robot=puma)) == {"q": expected}


def test_an_rtde_log_gives_currents_until_they_are_scaled(read):
    kinds = ("target_q", "target_qd", "target_moment", "actual_q", "actual_qd", "actual_current")
    text = table(",".join(["timestamp", *(f"{kind}_{i}" for kind in kinds for i in range(3))]))
    data = read(text.replace(",", " "))
    expected = {"reference": [1, 2, 3], "q": [10, 11, 12], "qd": [13, 14, 15]}
    assert columns_of(data) == expected | {"effort": [16, 17, 18]} and data.currents
    scaled = read(text, "effort:actual_current_* (10*A),effort.quill:19 (-200*A)")
    np.testing.assert_allclose(scaled.effort[0], [16, 17, -360])
    assert not scaled.currents


@pytest.mark.parametrize(
    ("columns", "end", "first"),
    [
        ("t:Uhr (ms),q:links..hub", 0.001, [0.1, 0.2, 0.3]),
        ("t=1, shoulder=3 (mrad), elbow=2 (-rad), quill=hub (0.5*mm)", 1, [2e-4, -0.1, 1.5e-4]),
        ("rate:50 Hz,q:2..4 (deg|mm)", 0.02, [np.radians(0.1), np.radians(0.2), 3e-4]),
        ("dt:2,q:2..4", 1.1, [0.1, 0.2, 0.3]),
        ("t_min,elbow,shoulder,quill (cm)", 60, [0.2, 0.1, 0.003]),
    ],
)
def test_the_setting_maps_any_columns(read, columns, end, first):
    data = read(table("Uhr,links,rechts,hub"), columns)
    assert data.t[-1] == pytest.approx(end)
    np.testing.assert_allclose(data.q[0], first)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("elbwo:2", "Did you mean 'elbow'"),
        ("effort.knee:2", "Unknown joint in columns 'knee'"),
        ("elbow:9", "a number from 1 to 3"),
        ("q:2..3", "needs 3 of the columns"),
        ("elbow:2 (mm)", "cannot be in mm"),
        ("elbow:2 (0)", "not 0"),
        ("effort:Nm", "needs a column"),
        ("t:1,elbow", "not of the form"),
        ("t:1,t:2", "given twice"),
        ("rate:0", "above 0"),
        ("a,b,c,d", "names 4 columns"),
    ],
)
def test_a_bad_setting_is_named(read, columns, message):
    with pytest.raises(WorkbenchError, match=message):
        read(table("t,elbow,x"), columns)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (table("Uhr,it's a,b b,c"), [1, 2, 3]),
        (table("t,mode,lbr_a_pos,lbr_a_vel,lbr_b_pos,lbr_b_vel,lbr_c_pos"), [2, 4, 6]),
        (table("elbow,shoulder,quill"), [1, 0, 2]),
        (table("t,q1,q2,q3,q4,q5,q6"), [1, 2, 3]),
        (table("t,/left/elbow/position,/right/elbow/position"), [1]),
        (table(",,,,,").partition("\n")[2], [1, 2, 3]),
        (",elbow\n0,0.1\n1,0.2", [1]),
    ],
)
def test_a_refusal_shows_the_setting_that_cures_it(read, cure, text, expected):
    assert columns_of(read(text, cure(read, text))) == {"q": expected}


@pytest.mark.filterwarnings("ignore::workbench.WorkbenchWarning")
@pytest.mark.parametrize("header", ["t,q1,q2,q3,q4,q5,q6", "t,a,b,c,d,e,f"])
def test_cures_add_up_to_degrees(puma, cure, tmp_path, header):
    (path := tmp_path / "log.csv").write_text(f"{header}\n0,0,0,0,0,0,0\n1,90,0,0,0,0,0")
    columns = cure(wb.read_trajectory, path, puma)
    if "deg" not in columns:
        columns = cure(wb.read_trajectory, path, puma, columns=columns)
    assert wb.read_trajectory(path, puma, columns=columns).q[-1, 0] == pytest.approx(np.pi / 2)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("t,axle_10,axle_9,axle_11", [2, 1, 3]),
        ("t,seq,enc_quill,enc_shoulder,enc_elbow", [3, 4, 2]),
        ("t,ELB,QUI,SHO", [3, 1, 2]),
        ("t,x2_pos,x2_torque,x1_pos,x1_torque,x3_pos,x3_torque", [3, 1, 5]),
        ("t,volts,drive 3,drive 1,drive 2", [3, 4, 2]),
        ("t,enc_elbow,enc_shoulder", [2, 1]),
        ("t,elbow_pos,elbow_angle,quill_pos,quill_angle", [1, 3]),
        ("t,first,raw_shoulder,last", [2, 1, 3]),
    ],
)
def test_the_advice_swaps_no_joints(read, cure, header, expected):
    assert columns_of(read(table(header), cure(read, table(header)))) == {"q": expected}


def test_a_pattern_goes_by_the_joints_names(read):
    assert columns_of(read(table("t,enc_elbow,enc_quill,enc_shoulder"), "q:enc*"))["q"] == [3, 1, 2]


def test_numbered_columns_count_the_joints_that_are_held(read):
    robot = wb.load_robot("puma560", joints="joint2,joint3,joint4,joint5,joint6")
    assert columns_of(read(table("t,q1,q2,q3,q4,q5,q6"), robot=robot)) == {"q": [2, 3, 4, 5, 6]}


def test_advised_degrees_are_for_every_joint_that_turns(arm, cure, tmp_path):
    (path := tmp_path / "log.csv").write_text("t,shoulder,elbow,quill\n0,0,0,0\n1,90,1,0.1")
    motion = wb.read_trajectory(path, arm, columns=cure(wb.read_trajectory, path, arm))
    np.testing.assert_allclose(motion.q[-1], [np.pi / 2, np.pi / 180, 0.1])
