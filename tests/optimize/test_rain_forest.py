"""RFA and RFA-PSO, against numbers worked out from Gao, Wang and Li 2015."""

import numpy as np
import pytest

from workbench.optimize import Optimizer, Space
from workbench.optimize.methods import rfa, rfa_pso
from workbench.optimize.methods.swarms.swarm import Swarm

LINE = Space([0], [10])
PLANE = Space([0, 0], [10, 10])


def agents(costs, trees):
    """Agents at x = 0, 1, 2 …, each with a range of 0.09 and a brood of 4."""
    n = len(costs)
    x = np.arange(float(n))[:, None]
    return rfa.Agents(x, np.array(costs, float), np.array(trees), np.full(n, 0.09), np.full(n, 4.0))


@pytest.fixture
def forest():
    forest = rfa.Forest(PLANE, np.random.default_rng(0), trees=2, subagents=4, alpha=0.5)
    forest.agents, forest.survivors = agents([0, 5, 10], [0, 0, 1]), np.ones(2)
    forest.agents.x = np.repeat(forest.agents.x, 2, axis=1)
    return forest


def test_range_brood_and_survivors_follow_equations_1_to_5(forest):
    forest.adapt()  # V = 1, 0.5, 0 and H = 0.63212, so H/e = 0.23254 and H·e = 1.71828
    assert forest.agents.reach == pytest.approx([0.018488, 0.024482, 0.040774], abs=1e-6)
    assert forest.agents.brood == pytest.approx([5.43656, 3.26424, 2.46509], abs=1e-5)
    assert forest.survivors == pytest.approx([2.53170, 1.73254], abs=1e-5)


def test_subagents_spread_evenly_and_each_tree_keeps_its_best(forest):
    growth = forest.grow()
    x = next(growth)[:, 0]
    assert len(x) == 5 + 3 + 2
    assert sorted(np.floor((x[5:8] - 1 + 0.24482) / (2 * 0.24482) * 3)) == [0, 1, 2]
    with pytest.raises(StopIteration):
        growth.send(np.array([9, 9, 1, 9, 9, 9, 2, 9, 30, 20.0]))
    assert forest.agents.cost.tolist() == [0, 1, 2, 10, 20]
    assert forest.agents.tree.tolist() == [0, 0, 0, 1, 1]


def test_subagents_of_an_agent_on_a_bound_spread_evenly_inside_it(forest):
    x = next(forest.grow())[:5, 0]  # of the agent at 0, whose range is 0.18488
    assert sorted(np.floor(x / 0.18488 * 5)) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("dimension", [1, 2, 10])
def test_a_range_keeps_a_ninth_of_its_volume(dimension):
    space = Space([0] * dimension, [1] * dimension)
    forest = rfa.Forest(space, np.random.default_rng(0), trees=2, subagents=4, alpha=0)
    forest.agents, forest.survivors = agents([0, 5], [0, 1]), np.ones(2)
    forest.adapt()
    assert (forest.agents.reach / 0.09) ** dimension == pytest.approx(1 / 9)


def test_a_tree_begins_by_keeping_as_many_agents_as_it_has_subagents():
    forest = rfa.Forest(PLANE, np.random.default_rng(0), trees=2, subagents=4, alpha=0)
    for step in forest.plant(), forest.grow():
        points = next(step)
        with pytest.raises(StopIteration):
            step.send(points.sum(axis=1))
    assert forest.agents.tree.tolist() == [0] * 4 + [1] * 4


def test_swarms_that_gain_nothing_end_early_and_then_wait_for_a_find_of_the_forest():
    options = {"population": 7, "study_factor": 0}
    optimizer = Optimizer("rfa-pso", PLANE, budget=99_999, options=options)

    def swarm_steps(generations, cost):
        sizes = []
        for _ in range(generations):
            sizes.append(len(optimizer.ask()))
            optimizer.tell(np.full(sizes[-1], cost))
        return sizes.count(7)

    assert swarm_steps(1 + 3 * (1 + 20), cost=1) == 3 * 20
    assert swarm_steps(2, cost=1) == 0
    assert swarm_steps(2, cost=0) == 1


def test_roots_take_one_stripe_each():
    roots = Optimizer("rfa", PLANE, budget=99).ask()
    assert np.all(np.arange(10) == np.sort(np.floor(roots), axis=0).T)


def test_the_swarm_starts_within_the_first_range_of_the_best_agent():
    forest = rfa.Forest(LINE, np.random.default_rng(0), trees=4, subagents=4, alpha=0.5)
    forest.agents = agents([9, 9, 9, 9, 9, 1], [0, 0, 1, 2, 3, 3])
    swarm = rfa_pso.release_swarm(forest, 500)
    assert (swarm.position.min(), swarm.position.max()) == pytest.approx((2.5, 7.5), abs=0.1)
    assert (swarm.memory[swarm.leader], swarm.memory_cost.min()) == (5, 1)


@pytest.fixture
def swarm():
    swarm = Swarm(LINE, np.array([[9.0], [9.1], [9.2], [9.3]]), np.zeros((4, 1)))
    swarm.remember(np.array([-1.0, 8, 6, 7]))
    return swarm


def test_champions_of_other_trees_replace_the_worst_particles(swarm):
    forest = agents([0, 1, 4, 3, 2, 5], [0, 0, 1, 1, 2, 3])
    rfa_pso.forest_to_swarm(forest, swarm, costs=np.array([99.0, 8, 6, 7]))
    assert swarm.position.ravel().tolist() == [9, 4, 9.2, 3]  # the leader stays, though it strayed
    assert swarm.memory_cost.tolist() == [-1, 2, 6, 3]


def test_the_best_particle_replaces_the_worst_agent_and_inherits_the_rest(swarm):
    forest = agents([0, 7, 4], [0, 0, 1])
    rfa_pso.swarm_to_forest(swarm, forest)
    assert [column[1] for column in forest] == [9, -1, 0, 0.09, 4]


def test_a_search_exchanges_agents_in_both_directions():
    options = {"trees": 3, "population": 7, "swarm_steps": 2, "exchange_every": 1, "inertia": 0}
    optimizer = Optimizer("rfa-pso", LINE, budget=999, options=options | {"social": 0})

    def answer(costs):
        points = optimizer.ask().ravel()
        optimizer.tell(np.resize(costs, len(points)))
        return points

    roots = answer([0, 1, 2])
    answer(9)  # the subagents
    answer(9)  # the swarm, which stands still but for the exchange
    particles = answer([9, 9, 9, -5, 9, 9, 9])
    assert set(roots[1:]) < set(particles)
    assert particles[3] not in roots
    assert np.sum(np.abs(optimizer.ask() - particles[3]) < 0.8) >= 8
