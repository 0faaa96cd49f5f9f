import math

import numpy as np
import pytest

import workbench as wb
from workbench.optimize import METHODS, Optimizer, Space


def square(x):
    return (x**2).sum(-1)


def test_agrees_with_least_squares():
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(9, 3)), rng.normal(size=9)
    best = wb.minimize(lambda x: square(a @ x - b), [(-5, 5)] * 3, budget=1000)
    assert best.x == pytest.approx(np.linalg.lstsq(a, b)[0], abs=1e-4)


def test_vectorised_calls_give_the_same_search():
    one, many = (
        wb.minimize(square, [(-1, 2)] * 2, "pso", budget=205, vectorized=flag)
        for flag in (False, True)
    )
    assert np.array_equal(one.history, many.history)
    assert (len(one.history), one.history[-1]) == (205, one.cost)


def test_stops_at_the_target():
    best = wb.minimize(square, [(-1, 2)] * 2, target=1e-3)
    assert best.history[-1] <= 1e-3 < best.history[-2]


def test_a_permutation_reaches_the_function_as_integers():
    letters = np.array(list("dbeac"))
    best = wb.minimize(
        lambda order: (letters[order] != list("abcde")).sum(), Space.permutation(5), "hpga"
    )
    assert "".join(letters[best.x]) == "abcde"


def test_warns_if_no_cost_was_finite():
    with pytest.warns(wb.WorkbenchWarning, match="Every cost"):
        wb.minimize(lambda x: math.nan, [(0, 1)], budget=5)


def test_options_may_be_text():
    optimizer = Optimizer("pso", Space([0], [1]), budget=99, options={"population": "7"})
    assert len(optimizer.ask()) == 7


@pytest.mark.parametrize("name", METHODS)
def test_every_default_is_a_value_that_its_option_accepts(name):
    method = METHODS[name]
    assert method.read_options(name, method.options) == method.options


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": [(0, 1), (5, -5)]}, r"x\[1\] runs from 5 to -5.*lower end must come first"),
        ({"bounds": [(0, math.inf)]}, "two finite numbers"),
        ({"bounds": [(math.nan, 1)]}, "two finite numbers"),
        ({"bounds": [(0, 1, 2)]}, "pair for each variable"),
        ({"bounds": []}, "pair for each variable"),
        ({"optimizer": "psso"}, "Did you mean 'pso'"),
        ({"optimizer": "pso", "options": {"inertai": 1}}, "Did you mean 'inertia'"),
        ({"optimizer": "pso", "options": {"population": 2.5}}, "whole number from 2"),
        ({"optimizer": "ga", "options": {"selection": "roulette"}}, "tournament or sort"),
        ({"optimizer": "ga", "options": {"crossover": 0, "mutation": 0}}, "cannot move"),
        ({"optimizer": "pso", "bounds": Space.binary(4)}, "binary problem. Use one of: ga, hpga"),
        ({"budget": 0}, "budget must be a whole number of 1 or more"),
        ({"seed": -1}, "seed must be"),
        ({"x0": [3]}, "outside the bounds"),
        ({"target": "low"}, "target must be a number"),
        ({"f": lambda x: None}, "returned None"),
        ({"f": lambda x: 1.0, "vectorized": True}, "one for each row"),
    ],
)
def test_bad_input_names_cause_and_cure(arguments, message):
    with pytest.raises(wb.WorkbenchError, match=message):
        wb.minimize(**{"f": square, "bounds": [(0, 1)], **arguments})
