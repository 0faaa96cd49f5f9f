from pathlib import Path

import numpy as np
import pytest

import workbench as wb

SWAP = [0, 2, 1]
MISTAKES = {
    "has no efforts, or none": lambda q, tau: {"tau": None},
    "none but zeros. A fit needs": lambda q, tau: {"tau": 0 * tau},
    "has no measured positions": lambda q, tau: {"q": None, "ref": q},
    "has no motion": lambda q, tau: {"q": np.random.default_rng(0).normal(0.3, 1e-4, q.shape)},
    "has no motion to fit": lambda q, tau: {"q": 0 * q},
    "the efforts have the wrong sign": lambda q, tau: {"tau": -tau},
    "the effort of elbow has the wrong sign": lambda q, tau: {"tau": tau * [1, 1, -1]},
    "the position of elbow has the wrong sign": lambda q, tau: {"q": q * [1, 1, -1]},
    "elbow counts the other way": lambda q, tau: {"q": q * [1, 1, -1], "tau": tau * [1, 1, -1]},
    "wrong scale: it reaches": lambda q, tau: {"tau": 1000 * tau},
    "wrong scale: it is 0.1 times": lambda q, tau: {"tau": tau / 10},
    "wrong scale: it is 6 times": lambda q, tau: {"tau": 6 * tau},
    "the efforts of shoulder and elbow are swapped": lambda q, tau: {"tau": tau[:, SWAP]},
    "the positions of shoulder and elbow are swapped": lambda q, tau: {"q": q[:, SWAP]},
    "the joints shoulder and elbow are swapped": lambda q, tau: {
        "q": q[:, SWAP],
        "tau": tau[:, SWAP],
    },
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_a_mistake_is_named_and_nothing_is_written(arm, logs, cli, cause):
    robot = wb.load_robot(arm)
    log = logs.ideal(logs.changed(robot, friction=0.7), logs.sines(3, rate=100))
    logs.save(log, robot, "log.csv", **MISTAKES[cause](log.q, log.effort))
    Path("fitted.urdf").write_text("earlier")

    assert cause in cli.error("fit", arm, "log.csv", "--out", "fitted.urdf")
    assert Path("fitted.urdf").read_text() == "earlier" and not Path("fitted.fit.html").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--out", "arm.urdf"], "one of the fit's inputs"),
        (["--out", "new.urdf", "--report", "log.csv"], "end the name log.csv with .html"),
        (["--out", "new.urdf", "--set", "only=frictions"], "Did you mean 'friction'"),
        (["--out", "new.urdf", "--set", "cutof=5"], "Did you mean 'cutoff'"),
        (["--out", "new.urdf", "--set", "cutoff=500"], "too high for log.csv"),
        (["--out", "new.urdf", "--set", "cutoff=0.1"], "too short"),
        (["--out", "new.urdf", "--set", "effort_scale=wrist:2"], "Unknown joint 'wrist'"),
    ],
)
def test_bad_arguments(arm, logs, cli, words, cause):
    robot, before = wb.load_robot(arm), arm.read_text()
    logs.save(logs.ideal(robot, logs.sines(3, 4, 50)), robot, "log.csv")
    assert cause in cli.error("fit", arm, "log.csv", *words)
    assert arm.read_text() == before
