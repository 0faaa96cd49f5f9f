import numpy as np
import pytest

import workbench as wb
from workbench.robot.nominal import inverse_dynamics
from workbench.sim.self_collision import first_collision


def test_the_motion_is_smooth_within_limits_and_better_than_a_random_one(arm, cli):
    settings = "--set", "duration=8", "--set", "effort=0.3", "--set", "speed=0.4"
    result = cli.json("excite", arm, "--out", "motion.csv", "--budget", 150, *settings)

    robot = wb.load_robot(arm)
    motion = wb.read_trajectory("motion.csv", robot, 0.001)
    assert motion.t[-1] == pytest.approx(8, abs=0.002)
    assert np.ptp(motion.q, axis=0).min() > 0.3 and np.abs(motion.q).max() <= 0.7 * 3
    assert np.abs(motion.qd).max() <= 0.4 * 4
    assert np.abs(inverse_dynamics(robot, motion.q, motion.qd, motion.qdd)).max() <= 0.3 * 50
    assert np.abs([motion.qd[[0, -1]], motion.qdd[[0, -1]]]).max() < 0.02
    assert result["condition"] < 0.9 * result["condition_before"]
    assert "people around the robot" in result["caution"]


def test_the_robot_stays_clear_of_itself(urdf):
    def box(xyz, size):
        shape = f'<origin xyz="{xyz}"/><geometry><box size="{size}"/></geometry>'
        return f"<collision>{shape}</collision>"

    def robot(solid):
        return wb.load_robot(
            urdf.write(
                urdf.link("post", more=box("0 0 -0.5", "0.6 0.4 0.4") * solid),
                urdf.link("upper", com="0.2 0 0", more=box("0.1 0 0", "0.1 0.05 0.05") * solid),
                urdf.link("fore", com="0.2 0 0", more=box("0.3 0 0", "0.4 0.1 0.1") * solid),
                urdf.joint("bolts", "base", "post", "fixed"),
                urdf.joint("shoulder", "post", "upper"),
                urdf.joint("elbow", "upper", "fore", xyz="0.3 0 0"),
            )
        )

    blind, seeing = (wb.excite(robot(solid), duration=10, budget=80) for solid in (False, True))

    assert first_collision(robot(True), blind.trajectory.q)
    assert not first_collision(robot(True), seeing.trajectory.q)
    assert np.ptp(seeing.trajectory.q, axis=0).min() > 1


def test_limits_that_allow_no_motion(arm, cli):
    error = cli.error("excite", arm, "--out", "m.csv", "--budget", 5, "--set", "effort=0.001")
    assert "gravity and friction" in error
    assert "1 at the most" in cli.error("excite", arm, "--out", "m.csv", "--set", "speed=2")


def test_a_sweep_shakes_one_joint_at_a_time_through_its_band(arm, cli):
    cli.json("excite", arm, "--out", "sweep.csv", "--set", "sweep=2:50", "--set", "duration=4")

    robot = wb.load_robot(arm)
    motion = wb.read_trajectory("sweep.csv", robot, 0.001)
    assert np.abs(inverse_dynamics(robot, motion.q, motion.qd, motion.qdd)).max() <= 0.7 * 50
    elbows_turn = motion.qdd[8010:]
    assert np.abs(elbows_turn[:, :2]).max() < 1e-6
    power = np.abs(np.fft.rfft(elbows_turn[:, 2], 4000)) ** 2
    five_to_ten, thirty_to_forty, beyond = power[20:40], power[120:160], power[240:]
    assert min(five_to_ten.min(), thirty_to_forty.min()) > 1000 * beyond.max()
    assert "LOW:HIGH" in cli.error("excite", arm, "--out", "m.csv", "--set", "sweep=50:2")
    assert "timestep" in cli.error("excite", arm, "--out", "m.csv", "--set", "sweep=2:500")
