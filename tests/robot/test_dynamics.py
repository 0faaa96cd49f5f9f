import numpy as np
import pytest

import workbench as wb
from workbench.robot.dynamics import equations_along
from workbench.robot.tree import rigid_bodies

TENSOR = "0.05 0.04 0.03 0.004 -0.003 0.002"


@pytest.mark.parametrize("kinds", ["PPP", "PPRPR", "RPRRP"])
def test_the_equations_of_a_chain_with_a_branch_are_pinocchios(urdf, kinds):
    pinocchio = pytest.importorskip("pinocchio")
    rng, parts = np.random.default_rng(0), []

    def numbers():
        return " ".join(map(str, rng.uniform(-0.5, 0.5, 3)))

    parents = ["base", *(f"l{k}" for k in range(len(kinds) - 1)), "l1"]
    for k, (letter, parent) in enumerate(zip(kinds + "R", parents, strict=True)):
        kind = "prismatic" if letter == "P" else "revolute"
        parts.append(urdf.link(f"l{k}", 0.1 * (1 + k), numbers(), TENSOR, numbers()))
        parts.append(urdf.joint(f"j{k}", parent, f"l{k}", kind, numbers(), numbers(), "0 0.6 0.8"))
    path = urdf.write(*parts)
    robot, model = wb.load_robot(path), pinocchio.buildModelFromUrdf(str(path))
    assert [joint.name for joint in robot.driven] == list(model.names)[1:]

    q, qd = rng.normal(size=(2, 3, model.nq))
    mass, bias = equations_along(rigid_bodies(robot), q, qd)
    for k, data in enumerate([model.createData()] * 3):
        np.testing.assert_allclose(mass[k], pinocchio.crba(model, data, q[k]), atol=1e-8)
        np.testing.assert_allclose(bias[k], pinocchio.nle(model, data, q[k], qd[k]), atol=1e-7)
