"""The default optimiser beside pycma: at its bounds, and on COCO's bbob suite.

Both need the `benchmark` extra. pycma runs as `cma-es` does: within the same bounds, from the
middle half of the box, with a step of 0.3 of its width, and doubling its population at a restart.
"""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.papers.bench import Bench
from benchmarks.tables import figure, table
from workbench.arrays import Array
from workbench.optimize import minimize

Cost = Callable[[Array], float]  # of one point, and 0 at the minimum

EDGE = 5.0  # of the box, on every axis
SOLVED = 1e-8
TARGETS = np.logspace(2, -8, 51)  # COCO's own
FUNCTIONS = range(1, 25)


def ours(cost: Cost, dimension: int, budget: int, seed: int) -> Array:
    """The lowest cost after each evaluation, until the problem is solved or the budget spent."""
    return minimize(
        lambda points: [cost(x) for x in points],
        [(-EDGE, EDGE)] * dimension,
        budget=budget,
        seed=seed,
        target=SOLVED,
        vectorized=True,
    ).history


class _Finished(Exception):
    """Ends pycma on the very evaluation, as its own limits end only a generation."""


def pycma(cost: Cost, dimension: int, budget: int, seed: int) -> Array:
    """As `ours`."""
    import cma

    costs: list[float] = []

    def counted(x: Array) -> float:
        costs.append(cost(x))
        if len(costs) == budget or costs[-1] <= SOLVED:
            raise _Finished
        return costs[-1]

    start = partial(np.random.default_rng(seed).uniform, -EDGE / 2, EDGE / 2, dimension)
    options = {"bounds": [-EDGE, EDGE], "seed": seed + 1, "verbose": -9, "verb_log": 0}
    with contextlib.suppress(_Finished):
        cma.fmin2(counted, start, 0.3 * 2 * EDGE, options, restarts=20)
    return np.minimum.accumulate(costs)


def bounds(bench: Bench) -> None:
    """A bowl in 20-D. Half of the coordinates of its centre are beyond, on or near a bound."""
    seeds, budget = bench.pick(2, 10, 50), 6000
    solvers = {"cma-es": ours, "pycma": pycma}

    def cell(solver: Callable[..., Array], outermost: float) -> str:
        centre = np.concatenate([outermost * np.resize([1, -1], 10), np.linspace(-3, 3, 10)])
        least = ((centre.clip(-EDGE, EDGE) - centre) ** 2).sum()
        runs = [
            solver(lambda x: ((x - centre) ** 2).sum() - least, len(centre), budget, seed)
            for seed in range(seeds)
        ]
        lengths, costs = [len(run) for run in runs], [run[-1] for run in runs]
        if max(costs) <= SOLVED:
            return f"{np.median(lengths):,.0f} ({max(lengths):,})"
        solved = sum(cost <= SOLVED for cost in costs)
        return f"{solved} solved; median cost {figure(float(np.median(costs)), 2)}"

    places = {"Beyond the bounds": 7.0, "On them": EDGE, "Just inside": 4.97}
    table(
        f"Median (and most) evaluations to {SOLVED:g}, of {budget} allowed, {seeds} seeds",
        ["Centre", *solvers],
        ([place, *(cell(each, x) for each in solvers.values())] for place, x in places.items()),
    )


def suite(bench: Bench) -> None:
    """Each of the 24 functions once for each instance, which moves and turns it."""

    def rows() -> Iterator[list[object]]:
        for dimension, budget, instances in (
            (5, bench.pick(1000, 5000, 50_000), bench.pick(2, 10, 15)),
            (20, bench.pick(1000, 10_000, 200_000), bench.pick(2, 5, 15)),
        ):
            for name, solver in ("cma-es", ours), ("pycma", pycma):
                shares, microseconds = _run_suite(solver, dimension, budget, instances)
                error = shares.std(ddof=1) / math.sqrt(instances)
                reached = f"{shares.mean():.1f} ± {error:.1f}"
                yield [dimension, budget, instances, name, reached, f"{microseconds:.0f}"]

    table(
        f"The share of {len(TARGETS)} targets reached, with its standard error over the instances",
        ["Dimensions", "Evaluations", "Instances", "Optimiser", "Targets (%)", "µs an evaluation"],
        rows(),
    )


def _run_suite(
    solver: Callable[..., Array], dimension: int, budget: int, instances: int
) -> tuple[Array, float]:
    """The percentage of targets reached on each instance, and the µs of an evaluation."""
    reached, evaluations = np.empty((instances, len(FUNCTIONS))), 0
    began = time.process_time()
    for seed, (row, column) in enumerate(np.ndindex(reached.shape)):
        history = solver(_bbob(FUNCTIONS[column], dimension, row + 1), dimension, budget, seed)
        reached[row, column] = np.mean(history[-1] <= TARGETS)
        evaluations += len(history)
    return 100 * reached.mean(axis=1), 1e6 * (time.process_time() - began) / evaluations


def _bbob(function: int, dimension: int, instance: int) -> Cost:
    import cocoex

    problem = cocoex.BareProblem("bbob", function, dimension, instance)
    minimum = problem.best_value()
    return lambda x: problem(x) - minimum
