import copy
import warnings

import numpy as np
import pytest

import workbench as wb
from workbench.sim.conditions import Conditions
from workbench.tasks.running.capabilities import can_compile
from workbench.tasks.tracking import step_response
from workbench.verdict.linear.margins import has_margins

PID = type(wb.controller("pid"))


class Logged(PID):
    def reset(self, params, setup):
        super().reset(params, setup)

    def step(self, t, q, qd, ref):
        return super().step(t, q, qd, ref)


class Weak(PID):
    def step(self, t, q, qd, ref):
        return 0.5 * super().step(t, q, qd, ref)


class Late(PID):
    def step(self, t, q, qd, ref):
        return super().step(t, q, qd, ref) + (1.0 if t > 0.05 else 0.0)


class OffByDefault(PID):
    def parameters(self, setup):
        return [*super().parameters(setup), wb.Parameter("push", 0, 0, 1)]

    def reset(self, params, setup):
        super().reset(params, setup)
        self.push = params["push"]

    def step(self, t, q, qd, ref):
        return super().step(t, q, qd, ref) + self.push


class Same(wb.Tracking):
    def plant(self, reference, conditions):
        return super().plant(reference, conditions)


class Heavy(wb.Tracking):
    def plant(self, reference, conditions):
        return super().plant(reference, Conditions(mass_scale=2))


@pytest.fixture
def make(quick):
    return lambda task, law: task(quick.task.robot, quick.task.trajectory, law())


def test_a_subclass_that_only_calls_super_loses_nothing(make, quick):
    task = make(Same, Logged)
    with warnings.catch_warnings(action="error"):
        assert can_compile(task) and has_margins(task, quick.defaults)
    for each, stock in (task, quick.task), (step_response(task), step_response(quick.task)):
        expected = stock.run(quick.defaults, Conditions(delay=0.002)).cost
        for compiled in False, True:
            episode = each.run(quick.defaults, Conditions(delay=0.002), compiled=compiled)
            assert episode.cost == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("kind", "law", "message"),
    [
        (Heavy, PID, "Heavy changes the plant.*no margins"),
        (wb.Tracking, Weak, "Weak changes the law.*no margins"),
        (wb.Tracking, Late, "Late changes the law"),
        (wb.Tracking, OffByDefault, "OffByDefault changes the law"),
    ],
)
def test_a_subclass_that_changes_something_is_told_what_it_lost(make, quick, kind, law, message):
    task, params = make(kind, law), quick.defaults | {"push": 1.0}
    with pytest.warns(wb.WorkbenchWarning, match=message):
        assert not has_margins(task, params)
    cost = task.run(params, Conditions(), compiled=True).cost
    assert cost == task.run(params, Conditions()).cost != pytest.approx(quick.run().cost)


def test_a_copy_of_a_running_law_has_a_state_of_its_own(quick):
    law, state = PID(), (0.0, [0.0], [0.0], np.array([[0.001], [0], [0], [0]]))
    law.reset(quick.defaults, quick.task.setup(Conditions()))
    law.step(*state)
    twin = copy.deepcopy(law)
    assert law.step(*state) == twin.step(*state)


@pytest.mark.parametrize("settings", [{}, {"filter": "lowpass,notch", "feedforward": "gravity"}])
def test_a_step_starts_with_the_load_held(pendulum, settings):
    trace = wb.load(pendulum, step=1e-9, delay=0.0025, mass_scale=1.3, **settings).run().trace
    assert np.abs(trace.error).max() < 2e-9
    assert trace.u == pytest.approx(-1.3 * 0.5 * 9.81 * np.cos(trace.q), rel=1e-4)
