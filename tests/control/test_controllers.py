import numpy as np
import pytest

import workbench as wb
from workbench.control.controller import Setup
from workbench.control.fuzzy.mamdani import Mamdani
from workbench.control.fuzzy.shaped import respaced
from workbench.control.surface import look_up
from workbench.errors import WorkbenchError
from workbench.locations import ASSETS

RULES = ASSETS / "fuzzy-rules.toml"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_table_equals_skfuzzys_own_inference():
    import skfuzzy
    from skfuzzy import control

    system = Mamdani.read(RULES)
    error, change = (control.Antecedent(np.linspace(-1, 1, 201), name) for name in "ec")
    output = control.Consequent(np.linspace(-1.5, 1.5, 301), "u")
    for variable, sets in (error, system.error), (change, system.change), (output, system.output):
        for name, corners in sets.items():
            variable[name] = skfuzzy.trapmf(variable.universe, corners)
    rules = [
        control.Rule(error[e] & change[c], output[u])
        for e, row in zip(system.error, system.rules, strict=True)
        for c, u in zip(system.change, row, strict=True)
    ]
    inference = control.ControlSystemSimulation(control.ControlSystem(rules))
    points = np.random.default_rng(0).uniform(-1, 1, (200, 2)) ** [1, 3]
    inference.inputs({"e": points[:, 0], "c": points[:, 1]})
    inference.compute()
    surface = system.surface()
    ours = [look_up(surface, *point) for point in points]
    np.testing.assert_allclose(ours, inference.output["u"], atol=0.01)


def test_rules_can_be_replaced_and_their_faults_are_named(tmp_path):
    path, text = tmp_path / "rules.toml", RULES.read_text()
    path.write_text(text.replace('"NB NS ZE PS PB"', '"NS ZE ZE ZE PS"'))
    assert look_up(wb.controller("fuzzy", path).surface, 0, 0.5) == pytest.approx(0, abs=1e-9)
    assert look_up(wb.controller("fuzzy").surface, 0, 0.5) == pytest.approx(0.5)
    for old, new, message in [
        ("NB NS ZE PS PB", "NB NS XX PS PB", "Unknown output set 'XX'"),
        ("NB NS ZE PS PB", "NB NS", "5 rows of 5"),
        ("[-0.5, 0.0, 0.5]", "[0.1, 0.2, 0.5]", "No fuzzy rule fires"),
    ]:
        path.write_text(text.replace(old, new))
        with pytest.raises(WorkbenchError, match=message):
            wb.controller("fuzzy", path)


def efforts(pendulum, name, gains, errors, change=0.0):
    controller = wb.controller(name)
    setup = Setup(wb.load_robot(pendulum), 0.01, np.zeros((1, 1)))
    controller.reset({f"{gain}.hinge": value for gain, value in gains.items()}, setup)
    zero = np.zeros(1)
    return [controller.step(0, zero, zero, np.array([[e], [change], [0], [1]]))[0] for e in errors]


def test_the_control_laws(pendulum):
    pid = efforts(pendulum, "pid", {"kp": 10, "ki": 20, "kd": 3}, [0.5, 0.5], change=2)
    assert pid == pytest.approx([5 + 0.1 + 6 + 1, 5 + 0.2 + 6 + 1])
    # At the peaks of two sets one rule fires: (PS, NB) gives NS, which is -0.5.
    fuzzy = efforts(pendulum, "fuzzy", {"GE": 2, "GCE": 4, "GIE": 8, "GU": 10}, [0.25], -0.25)
    assert fuzzy == pytest.approx([10 * (-0.5 + 8 * 0.25 * 0.01) + 1])


@pytest.mark.parametrize(
    ("name", "gains"),
    [("pid", {"kp": 99, "ki": 99, "kd": 0}), ("fuzzy", {"GE": 1, "GCE": 1, "GIE": 1, "GU": 99})],
)
def test_the_integral_does_not_wind_up_in_saturation(pendulum, name, gains):
    *saturated, afterwards = efforts(pendulum, name, gains, [1] * 500 + [0])
    assert set(saturated) == {50} and afterwards == pytest.approx(1)


@pytest.mark.parametrize("powers", [(1, 1, 1), (1.7, 0.5, 2.2)])
def test_a_respaced_surface_equals_skfuzzys(powers):
    system = respaced(Mamdani.read(RULES), *powers)
    assert system.error["PS"][1] == 0.5 ** powers[0]
    np.testing.assert_allclose(system.quick_surface(), system.surface(), atol=1e-12)


def test_the_tuned_cascade_is_a_position_loop_round_a_velocity_loop(pendulum):
    gains = {"position_gain": 4, "velocity_gain": 3, "integral_gain": 50}
    speed_error = 4 * 0.5 + 2
    expected = [3 * speed_error + 50 * speed_error * 0.01 * k + 1 for k in (1, 2)]
    assert efforts(pendulum, "cascade", gains, [0.5, 0.5], change=2) == pytest.approx(expected)
