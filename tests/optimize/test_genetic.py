"""The genetic algorithms, against the rules of Mehrafsa, Sokhandan and Karimian 2013."""

import numpy as np
import pytest

from workbench.errors import WorkbenchError
from workbench.optimize import Optimizer, Space, minimize
from workbench.optimize.methods.genetic import ga, hpga
from workbench.optimize.methods.genetic.binary_coding import decode, encode
from workbench.optimize.methods.genetic.chromosomes import mutate, transfer

CUBE = Space([0] * 10, [1] * 10)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_ga_crosses_80_percent_at_one_point_and_mutates_one_gene_of_20_percent():
    optimizer = Optimizer("ga", CUBE, budget=99)
    parents = optimizer.ask()
    optimizer.tell(parents.sum(1))
    shared = optimizer.ask()[:, None] == parents  # (child, parent, gene)
    assert len(shared) == 20
    crossed, mutated = shared[:16], shared[16:]
    sources = crossed.argmax(axis=1)
    assert crossed.any(axis=1).all()
    assert np.count_nonzero(np.diff(sources), axis=1).tolist() == [1] * 16
    assert np.unique(sources, return_counts=True)[1].tolist() == [10] * 16  # no gene is lost
    assert mutated.sum(axis=2).max(axis=1).tolist() == [9] * 4


def test_sort_selection_keeps_the_lowest_costs(rng):
    assert ga.select(rng, np.array([5, 1, np.inf, 3, 2]), 3, "sort").tolist() == [1, 4, 3]


def test_tournament_selection_has_the_odds_of_a_duel(rng):
    winners = ga.select(rng, np.array([3.0, 0, 2, 1]), 20_000, "tournament")
    assert winners[0] == 1
    assert np.bincount(winners) / 20_000 == pytest.approx(np.array([1, 7, 3, 5]) / 16, abs=0.01)


def test_a_transfer_swaps_each_gene_of_a_permutation_into_place():
    donor, recipient = np.array([2.0, 0, 4, 1, 3]), np.array([[0.0, 1, 2, 3, 4]])
    genes = np.array([[False, True, True, False, False]])
    assert transfer(Space.permutation(5), donor, recipient, genes).tolist() == [[1, 0, 4, 3, 2]]


def test_a_mutation_flips_a_bit_or_swaps_two_places(rng):
    second = np.tile([False, True, False], (50, 1))
    assert np.all(mutate(Space.binary(3), rng, np.ones((50, 3)), second) == [1, 0, 1])
    swapped = mutate(Space.permutation(3), rng, np.tile([0.0, 1, 2], (50, 1)), second)
    assert set(map(tuple, swapped)) == {(1, 0, 2), (0, 2, 1)}


def test_half_of_the_real_mutants_draw_their_marked_genes_from_the_whole_range(rng):
    parents, marked = np.zeros((4000, 10)), np.tile(np.arange(10) < 2, (4000, 1))
    mutants = mutate(CUBE, rng, parents, marked)
    assert not mutants[:, 2:].any()
    # A step passes 0.5 once in 32 times, and a fresh draw once in 2.
    assert np.mean(mutants[:, :2] > 0.5) == pytest.approx((1 / 32 + 1 / 2) / 2, abs=0.015)


def test_reals_are_coded_as_plain_binary_numbers():
    space = Space([0, -0.7], [7, 0.7])
    strings = encode(space, np.array([[5.2, -0.7], [1, 0.7]]), bits=3)
    assert strings.tolist() == [[1, 0, 1, 0, 0, 0], [0, 0, 1, 1, 1, 1]]
    assert decode(space, strings).tolist() == [[5, -0.7], [1, 0.7]]


@pytest.mark.parametrize("name", ["ga", "hpga"])
def test_a_binary_coded_search_tries_the_start_and_then_keeps_to_its_lattice(name):
    tried = []

    def cost(x):
        tried.append(x)
        return np.abs(x - [3.1, 11.8, 14.9]).sum()

    best = minimize(cost, [(0, 15)] * 3, name, x0=[0.5] * 3, budget=1500, options={"bits": 4})
    assert tried[0].tolist() == [0.5] * 3
    assert tried[1:] == pytest.approx(np.round(tried[1:]))
    assert best.x == pytest.approx([3, 12, 15])


def test_only_reals_can_be_binary_coded():
    with pytest.raises(WorkbenchError, match="this is a permutation problem"):
        Optimizer("hpga", Space.permutation(5), budget=9, options={"bits": 8})


def test_hpga_transfers_a_wrapping_string_as_long_as_equation_1(rng):
    costs = np.tile([2.0, 4.5, 6, 8, 10], 20)
    genes = hpga.gene_strings(rng, costs, worst=10.0, length=8)
    assert genes.sum(axis=1).tolist() == [0, 3, 4, 6, 8] * 20  # 2.5 is rounded up
    assert (genes != np.roll(genes, 1, axis=1)).sum(axis=1).max() == 2
    assert (genes[:, 0] & genes[:, -1] & ~genes.all(axis=1)).any()


@pytest.mark.parametrize(("child_cost", "loser"), [(0.0, 0.2), (9.0, 0.8)])
def test_hpga_mutates_the_loser_at_the_rate_of_equation_3(rng, child_cost, loser):
    recipients = np.full((2000, 10), 0.2)
    children = np.where(np.arange(10) < 3, 0.8, recipients)
    contest = hpga.compete(CUBE, rng, children, recipients, np.ones(2000), mutation_scale=1)
    next(contest)
    mutants = contest.send(np.full(2000, child_cost))
    assert np.mean(mutants[:, :3] != loser) == pytest.approx(0.7, abs=0.02)

    with pytest.raises(StopIteration) as end:
        contest.send(np.tile([-1.0, 5.0], 1000))
    winners, costs = end.value.value
    assert np.array_equal(winners[::2], mutants[::2])
    assert winners[1::2, 0] == pytest.approx(1 - loser)
    assert costs[:2].tolist() == [-1, min(child_cost, 1)]


def test_hpga_with_a_batch_of_one_takes_a_new_best_as_donor_at_once():
    optimizer = Optimizer("hpga", CUBE, budget=99, options={"population": 3, "batch": 1})
    optimizer.ask()
    optimizer.tell([0, 1, 0.5])
    mutant = optimizer.ask()  # the best member has nothing to take, so only its mutant is tried
    optimizer.tell([-1])
    assert np.array_equal(optimizer.ask(), mutant)  # the worst takes every gene


# At the published rate, nearly every bit of an HPGA mutant is drawn afresh (see docs/papers.md).
@pytest.mark.parametrize(("name", "options"), [("ga", {}), ("hpga", {"mutation_scale": 0.1})])
def test_finds_one_string_in_sixteen_million(name, options, rng):
    secret = rng.integers(2, size=24)
    best = minimize(
        lambda x: (x != secret).sum(), Space.binary(24), name, budget=3000, options=options
    )
    assert np.array_equal(best.x, secret)
