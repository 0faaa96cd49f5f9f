"""The particle swarms, against numbers worked out from their papers' equations."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from workbench.optimize import Optimizer, Space
from workbench.optimize.methods.swarms import golden_angle_pso, pso, spso2011
from workbench.optimize.methods.swarms.golden_section_pso import Line, log_slopes
from workbench.optimize.methods.swarms.swarm import Swarm

ROOMY = Space([-1e3] * 2, [1e3] * 2, initial=([1, 1], [2, 2]))  # no bound or speed limit is met
GOLDEN = 0.6180339887


def square(x):
    return (x**2).sum(-1)


def flight(name, steps=6, cost=square, space=ROOMY, **options):
    """The positions, (steps, particles, d)."""
    optimizer, positions = Optimizer(name, space, budget=10 * steps, options=options), []
    for _ in range(steps):
        positions.append(optimizer.ask())
        optimizer.tell(cost(positions[-1]))
    return np.array(positions)


def guides(x, t):
    """Each particle's best place up to step t, and the best of those."""
    own = x[square(x[: t + 1]).argmin(axis=0), range(x.shape[1])]
    return own, own[square(own).argmin()]


def test_pso_draws_a_weight_for_each_pull_and_coordinate():
    rng = np.random.default_rng(0)
    search, twin = pso.search(ROOMY, rng, 100, cognitive=1, social=2), np.random.default_rng()
    x = np.array([next(search)])
    for t in range(5):
        twin.bit_generator.state = rng.bit_generator.state
        x = np.append(x, [search.send(square(x[t]))], axis=0)
        (own, best), (r1, r2) = guides(x, t), twin.random((2, 10, 2))
        if t:
            velocity = 0.729 * (x[t] - x[t - 1]) + r1 * (own - x[t]) + 2 * r2 * (best - x[t])
            assert x[t + 1] == pytest.approx(x[t] + velocity)


def test_inertia_falls_linearly_over_the_budget():
    x = flight("pso", steps=5, inertia=0.9, final_inertia=0.4, cognitive=0, social=0)
    velocity = np.diff(x[:, 0, 0])
    assert velocity[1:] / velocity[:-1] == pytest.approx([0.7, 0.6, 0.5])


def test_no_step_passes_the_velocity_limit():
    x = flight("pso", space=Space([0, 0], [1, 100]), velocity_limit=0.05)
    assert np.abs(np.diff(x, axis=0)).max(axis=(0, 1)) == pytest.approx([0.05, 5])


def test_a_particle_bounces_off_a_bound_at_half_speed():
    swarm = Swarm(Space([0], [1]), np.array([[0.9]]), np.array([[0.4]]))
    swarm.fly()
    assert (swarm.position.item(), swarm.velocity.item()) == (1, -0.2)


def test_deterministic_pso_follows_equation_4():
    x, w, psi = flight("deterministic-pso"), 0.729, 1.494
    for t in range(1, 5):
        fixed_point = sum(guides(x, t)) / 2
        v, y = x[t] - x[t - 1], x[t] - fixed_point
        assert x[t + 1] - fixed_point == pytest.approx(w * v + (1 - psi) * y)


def test_golden_angles_by_hand():
    # Eq. 8 gives 3, 4, 5 and 6 golden angles: 52.52°, 190.03°, 327.54° and 105.05° past a turn.
    expected = np.array([[52.523, 190.031], [327.539, 105.047]]) * 137.5078 / 360
    assert np.degrees(golden_angle_pso.rotation_angles(0, 2, 2)) == pytest.approx(expected, 1e-4)


def test_golden_angle_pso_turns_each_particle_by_its_angle():
    x, w, phi = flight("golden-angle-pso"), 0.729, math.radians(137.50776405)
    for t, j, d in [(1, 0, 0), (2, 3, 1), (4, 9, 0)]:
        pull = (sum(guides(x, t)) / 2 - x[t])[j, d]
        psi = (x[t + 1] - x[t] - w * (x[t] - x[t - 1]))[j, d] / pull
        eigenvalue = np.linalg.eigvals([[w, -psi], [w, 1 - psi]])[0]  # eq. 4
        theta = (2 * j + d + 1 + 2 * (t + 1)) * phi % math.tau / math.tau * phi
        assert (abs(eigenvalue), abs(np.angle(eigenvalue))) == pytest.approx((w**0.5, theta))


def test_spso_follows_the_best_of_those_who_inform_it():
    informed = np.array([[1], [2], [0], [0]])
    assert spso2011.best_informants(np.array([3, 1, 2, 0.5]), informed).tolist() == [3, 1, 1, 3]


def test_spso_aims_at_a_centre_of_gravity():
    swarm = Swarm(Space([-9], [9]), np.array([[0.0], [1.0]]), np.zeros((2, 1)))
    swarm.memory = np.array([[3.0], [6.0]])
    # The centres of (0, 3.6, 7.2) and, for the one that follows itself, of (1, 7).
    assert spso2011.attraction(swarm, np.array([1, 1]), 1.2).ravel() == pytest.approx([3.6, 3])


def test_spso_draws_from_the_ball_about_that_centre():
    optimizer = Optimizer("spso2011", ROOMY, budget=9999, options={"inertia": 0, "population": 2})
    x = optimizer.ask()
    optimizer.tell([0, 1])
    leader, follower = optimizer.ask()
    centre = x[1] + 1.193147 * (x[0] - x[1]) / 3
    assert np.array_equal(leader, x[0])
    assert 0 < math.dist(follower, centre) < math.dist(x[1], centre)


@pytest.mark.parametrize(
    ("costs", "points", "new"),
    [
        ((4, 3, 1, 2), (1 - GOLDEN, GOLDEN, 0.763932, 1), [2]),  # type I
        ((2, 1, 3, 4), (0, 0.236068, 1 - GOLDEN, GOLDEN), [1]),  # type III
        ((4, 3, 2, 1), (1 - GOLDEN, 0.763932, 1, 2 - GOLDEN), [1, 3]),  # type II
        ((1, 2, 3, 4), (GOLDEN - 1, 0, 0.236068, GOLDEN), [0, 2]),  # its mirror image
    ],
)
def test_a_line_shrinks_with_one_new_point_and_shifts_with_two(costs, points, new):
    line = Line(np.zeros(1), costs[0], np.ones(1), costs[3])
    line.advance(np.array(costs[1:3]))
    assert line.points.ravel() == pytest.approx(points, abs=1e-6)
    assert np.array_equal(line.new_points(), line.points[new])


@pytest.mark.parametrize("place", [-2.0, 0.3, 4.0])
def test_a_line_ends_where_scipy_does(place):
    def f(x):
        return np.cosh(x - place) + 0.2 * x

    line = Line(np.zeros(1), f(0), np.ones(1), f(1))
    for _ in range(45):
        line.advance(f(line.new_points()[:, 0]))
    assert line.points == pytest.approx(minimize_scalar(f).x, abs=1e-5)


@pytest.mark.parametrize("rate", [0, 2.0, -2.0])
def test_the_worst_two_particles_go_to_the_steepest_line(rate):
    x = flight("golden-section-pso", steps=2, filter_rate=rate)
    costs = square(x[0])
    filtered = np.exp(rate * costs + 7) if rate else costs  # eq. 10
    best = costs.argmin()
    slopes = np.abs(filtered - filtered[best]) / (np.linalg.norm(x[0] - x[0, best], axis=1) + 1e-99)
    start = x[0, slopes.argmax()]
    sections = start + np.outer([1 - GOLDEN, GOLDEN], x[0, best] - start)
    assert x[1, costs.argsort()[-2:]] == pytest.approx(sections)


@pytest.mark.filterwarnings("error")
def test_the_filter_is_equation_10_and_does_not_overflow():
    slopes = log_slopes(np.array([1, 2, 1e6, math.inf]), 1.0, np.array([0, 0.5, 1, 1]), rate=3)
    assert slopes == pytest.approx(
        [-math.inf, math.log((math.e**6 - math.e**3) / 0.5), 3e6, -math.inf]
    )


@pytest.mark.parametrize("name", ["pso", "deterministic-pso", "golden-angle-pso"])
def test_inertia_has_fallen_to_its_final_value_at_the_horizon(name):
    def third_generation(options):
        optimizer = Optimizer(name, Space([0, 0], [1, 1]), budget=30, horizon=10, options=options)
        for _ in range(2):
            optimizer.tell(optimizer.ask().sum(axis=1))
        return optimizer.ask()

    fallen = third_generation({"inertia": 0.9, "final_inertia": 0.4})
    assert fallen == pytest.approx(third_generation({"inertia": 0.4}))
    assert fallen != pytest.approx(third_generation({"inertia": 0.9}))
