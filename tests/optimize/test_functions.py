import itertools
from math import cos, e, exp, pi, sin, sqrt

import numpy as np
import pytest
from scipy import optimize

from workbench.errors import WorkbenchError
from workbench.optimize.functions import FUNCTIONS, OFF_CENTRE, YAO
from workbench.optimize.problems.discrete import knapsack_items
from workbench.optimize.problems.problem import Function

REAL = [name for name, each in FUNCTIONS.items() if isinstance(each, Function)]

ZERO_AT_ORIGIN = ([0] * 6, 0, 1e-12)
PUBLISHED = {  # a point, the minimum there, and the precision to which the two are printed
    **dict.fromkeys(["sphere", "step", "noisy-quartic", "rastrigin", "ackley"], ZERO_AT_ORIGIN),
    **dict.fromkeys(["schwefel-2.22", "schwefel-1.2", "schwefel-2.21", "griewank"], ZERO_AT_ORIGIN),
    "rosenbrock": ([1] * 6, 0, 1e-12),
    "schwefel-2.26": ([420.9687] * 30, 30 * -418.983, 0.02),
    "penalized-1": ([-1] * 6, 0, 1e-12),
    "penalized-2": ([1] * 6, 0, 1e-12),
    "foxholes": ([-32, -32], 0.998004, 1e-6),
    "kowalik": ([0.1928, 0.1908, 0.1231, 0.1358], 0.0003075, 1e-7),
    "six-hump-camel": ([0.08983, -0.7126], -1.0316285, 1e-7),
    "branin": ([3.14, 2.27], 0.397888, 1e-4),
    "goldstein-price": ([0, -1], 3, 1e-12),
    "hartman-3": ([0.114, 0.556, 0.852], -3.86278, 1e-4),
    "hartman-6": ([0.201, 0.150, 0.477, 0.275, 0.311, 0.657], -3.32199, 2e-4),
    "shekel-5": ([4] * 4, -10.1532, 1e-4),
    "shekel-7": ([4] * 4, -10.4029, 2e-4),
    "shekel-10": ([4] * 4, -10.5364, 2e-4),
    "de-jong-step": ([-2.04] * 10, 0, 0),
    "michalewicz": ([2.2029, 1.5708], -1.8013, 1e-4),
    "needle": ([0, 0], -3600, 1e-9),
    "schaffer": ([0, 0], 0, 1e-12),
    "shubert": ([-1.4251, -0.8003], -186.7309, 1e-3),
    "easom": ([pi, pi], -1, 1e-12),
}

BY_HAND = {  # away from the minimum, where a wrong constant would show
    "sphere": ([1, -2], 5),
    "schwefel-2.22": ([3, -2], 11),
    "schwefel-1.2": ([1, 2, -5], 1 + 9 + 4),
    "schwefel-2.21": ([1, -2], 2),
    "rosenbrock": ([0.5, -2, 3], optimize.rosen([0.5, -2, 3])),
    "step": ([0.4, 0.5, -1.6], 5),
    "rastrigin": ([0.5, 1], 21.25),
    "ackley": ([0.5, 0.5], 20 - 20 * exp(-0.1) + e - 1 / e),
    "griewank": ([pi, pi * sqrt(2)], 3 * pi**2 / 4000),
    "penalized-1": ([1, 11], pi / 2 * (10 + 0.25 + 9) + 100),
    "penalized-2": ([0.5, -7], (1 + 0.25 + 64) / 10 + 1600),
    "goldstein-price": ([1.8, 0.2], 84),
    "needle": ([5.12, 5.12], -((3 / 52.4788) ** 2) - 52.4288**2),
    "schaffer": ([3, 4], 0.5 + (sin(5) ** 2 - 0.5) / 1.025**2),
    "easom": ([pi, pi + 1], -cos(1) / e),
}


@pytest.mark.parametrize("name", REAL)
def test_gives_its_published_minimum_at_its_published_point(name):
    point, minimum, precision = PUBLISHED[name.removesuffix("-off-centre")]
    problem = FUNCTIONS[name].problem(len(point))
    assert problem.cost(np.array(point, float)) == pytest.approx(minimum, abs=precision, rel=0)
    assert problem.minimum == pytest.approx(minimum, abs=precision, rel=0)


@pytest.mark.parametrize("name", BY_HAND)
def test_gives_a_value_worked_out_from_its_formula(name):
    point, value = BY_HAND[name]
    assert FUNCTIONS[name].cost(np.array(point, float)) == pytest.approx(value)


def test_michalewicz_has_its_known_minimum_in_ten_dimensions():
    assert FUNCTIONS["michalewicz"].problem(10).minimum == pytest.approx(-9.66015, abs=1e-5)


def test_the_quartics_noise_is_uniform():
    x = np.random.default_rng(0).uniform(-1, 1, (4000, 3))
    noise = FUNCTIONS["noisy-quartic"].cost(x) - x**4 @ [1, 2, 3]
    assert np.histogram(noise, 4, (0, 1))[0] == pytest.approx([1000] * 4, rel=0.1)


@pytest.mark.parametrize("shift", [0, 0.6])
@pytest.mark.parametrize("name", REAL)
def test_nothing_in_the_box_is_below_the_minimum(name, shift):
    problem, rng = FUNCTIONS[name].problem(shift=shift), np.random.default_rng(0)
    space = problem.space
    nudges = rng.normal(size=(2000, space.dimension)) * 10 ** rng.uniform(-7, -1, (2000, 1))
    points = np.vstack([space.sample(rng, 5000), space.clip(problem.argmin + nudges * space.width)])
    costs = problem.cost(points)
    assert costs.min() > problem.minimum - 1e-9
    assert problem.minimum == pytest.approx(FUNCTIONS[name].problem().minimum, abs=1e-9)
    assert costs[:3] == pytest.approx([problem.cost(point) for point in points[:3]])


def test_a_shift_moves_the_minimum_towards_alternate_bounds():
    problem = FUNCTIONS["sphere"].problem(3, shift=0.3)
    assert problem.cost(np.array([[30.0, -30, 30], [0, 0, 0]])) == pytest.approx([0, 2700])


def test_the_papers_sets_are_whole_and_off_centre_starts_miss_the_minimum():
    assert (len(YAO), len(OFF_CENTRE)) == (23, 8)
    for problem in (function.problem() for function in OFF_CENTRE):
        first = problem.space.first_population(np.random.default_rng(0), 200)
        assert np.all(first > problem.argmin)


def test_the_knapsacks_optimum_is_that_of_an_integer_program():
    weights, values, capacity = knapsack_items(50)
    exact = optimize.milp(-values, constraints=(weights, 0, capacity), integrality=1, bounds=(0, 1))
    problem = FUNCTIONS["knapsack"].problem(50)
    assert problem.minimum == pytest.approx(exact.fun)
    assert problem.cost(np.ones(50)) == weights.sum() - capacity


def test_the_salesmans_optimum_is_the_shortest_of_all_tours():
    problem = FUNCTIONS["tsp"].problem(7)
    tours = np.array(list(itertools.permutations(range(7))))
    assert problem.minimum == pytest.approx(problem.cost(tours).min())
    assert FUNCTIONS["tsp"].problem(1000).minimum == pytest.approx(2 * pi, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("easom", {"dimension": 3}, "has 2 dimensions"),
        ("rosenbrock", {"dimension": 1}, "from 2 to"),
        ("sphere", {"shift": 3.3}, "from 0 to 0.99"),
        ("tsp", {"shift": 0.3}, "Leave out shift"),
    ],
)
def test_refuses_a_setting_that_it_cannot_take(name, settings, message):
    with pytest.raises(WorkbenchError, match=message):
        FUNCTIONS[name].problem(**settings)
