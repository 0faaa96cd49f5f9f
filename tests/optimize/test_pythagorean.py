"""The Pythagorean-means search, against Subramaniam, Manju and Nigam 2010, section 5."""

import statistics

import numpy as np
import pytest

from workbench.optimize import Space
from workbench.optimize.methods import pythagorean


def test_the_spreads_of_the_papers_example():
    spreads = [pythagorean.spread(np.array([10.0]), 0.2, phase).item() for phase in range(3)]
    assert spreads == pytest.approx([5.1, 1.414, 0.392], abs=1e-3)


def test_draws_about_the_best_point_with_each_mean_for_a_third_of_the_budget():
    rng, twin = np.random.default_rng(0), np.random.default_rng()
    search = pythagorean.search(Space([-1e6], [1e6], start=[10]), rng, horizon=9)
    means = [statistics.fmean, statistics.geometric_mean, statistics.harmonic_mean]
    x, tried = next(search).item(), []
    for count, cost in enumerate([5, 7, 4, 6, 6, 2, 3, 9], start=1):
        tried.append((cost, x))
        lowest, centre = min(tried)
        spread = abs(x) if count == 1 else means[count // 3]([abs(x), lowest])
        twin.bit_generator.state = rng.bit_generator.state
        x = search.send(np.array([cost], float)).item()
        assert x == pytest.approx(twin.normal(centre, spread))
