"""Mehrafsa, Sokhandan and Karimian 2013: HPGA against SGA and SPSO 2011."""

import runpy
from collections.abc import Iterator, Mapping
from functools import partial
from statistics import fmean

import numpy as np

import workbench as wb
from benchmarks.papers.bench import Bench
from benchmarks.tables import figure, table
from workbench.optimize import Space
from workbench.optimize.functions import FUNCTIONS, YAO
from workbench.optimize.problems.problem import Problem
from workbench.scenario.catalogue import BUILT_IN
from workbench.tasks.inverse_kinematics import solve_path
from workbench.tuning.comparison.runner import Entrant

GENETIC = ("hpga", "ga")
NAMES = (*GENETIC, "spso2011")
POPULATION = {"population": 100}  # the paper gives none, but the same to all three
BINARY = {"bits": 16}  # nor does it give the length of a code

TABLE_2 = (  # the decimal rows, f1 to f23
    (0.000013, 0.438687, 0.128125),
    (0.008854, 0.365457, 0.857875),
    (0.008745, 16.282234, 7.764119),
    (0.07426, 4.125077, 6.24558),
    (3.638511, 52.868608, 69.092769),
    (0.00087, 0.01578, 0.00874),
    (3.625306, 7.28081, 6.51352),
    (-12190.431879, -8268.428366, -6014.414786),
    (0.007753, 145.928876, 297.630614),
    (0.001838, 15.958961, 19.697271),
    (0.001038, 97.124734, 276.628994),
    (0.00053, 122.879, 278.534),
    (0.10258, 18487200.0, 347597000.0),
    (0.998004, 0.998004, 0.998004),
    (0.000330435, 0.000437346, 0.000638565),
    (-1.03163, -1.03163, -1.03163),
    (0.397887, 0.397888, 0.397887),
    (3.0, 3.0, 3.0),
    (-3.86278, -3.86278, -3.86273),
    (-3.32198, -3.30796, -3.3113),
    (-10.1531, -9.48375, -7.26976),
    (-10.4029, -10.3088, -9.74389),
    (-10.5364, -10.3718, -7.4978),
)
TABLE_2_BINARY = (  # HPGA and SGA
    (5e-06, 1.645251),
    (0.00042, 1.099854),
    (0.000154, 0.999153),
    (5.4e-05, 8.008575),
    (1.770393, 2.11677),
    (0.0, 90.0),
    (1.094668, 1.121742),
    (-4189.711612, -4172.302144),
    (0.000697, 12.723112),
    (0.001757, 5.249146),
    (3.8e-05, 1.318305),
    (4.7e-05, 1.47835),
    (0.053274, 4.74326),
    (0.998004, 0.998004),
    (0.00030957, 0.000630207),
    (-1.03163, -1.03163),
    (0.397887, 0.397888),
    (3.0, 3.0),
    (-3.86278, -3.86278),
    (-3.32199, -3.31928),
    (-10.1532, -10.0299),
    (-10.4029, -10.4029),
    (-10.5364, -10.5364),
)
EVALUATIONS = {"hpga": 68_174, "ga": 66_445, "spso2011": 33_025}  # in 300 ms, by Table 5
TABLE_5 = {  # mean and largest error of position (cm), then of orientation (°)
    "hpga": (0.1134, 0.4594, 0.8960, 1.6803),
    "ga": (0.4310, 1.3707, 1.0363, 2.0410),
    "spso2011": (1.7624, 3.0349, 1.5586, 2.4759),
}


def functions(bench: Bench) -> None:
    """Table 2, in the six dimensions of the paper's formulas; f8 in the 30 and 10 of its table."""
    seeds, budget = bench.pick(2, 10, 100), bench.pick(20_000, 400_000, 400_000)

    def mean(problem: Problem, name: str, options: Mapping[str, int]) -> str:
        if name == "spso2011" and problem.space.kind != "real":
            problem = _as_real(problem)
        solved = problem.minimum + max(1e-12, 1e-6 * abs(problem.minimum))  # to the digits shown
        solve = partial(wb.minimize, budget=budget, options=options, vectorized=True, target=solved)
        costs = [solve(problem.cost, problem.space, name, seed=seed).cost for seed in range(seeds)]
        return _short(fmean(costs))

    def rows() -> Iterator[list[object]]:
        papers = zip(YAO, TABLE_2, TABLE_2_BINARY, strict=True)
        for number, (function, real, binary) in enumerate(papers, 1):
            usual = 6 if number <= 13 else None
            problem = function.problem(30 if number == 8 else usual)
            ours = [mean(problem, name, POPULATION) for name in NAMES]
            coded = function.problem(10 if number == 8 else usual)
            ours += [mean(coded, name, POPULATION | BINARY) for name in GENETIC]
            pairs = zip(ours, real + binary, strict=True)
            cells = [f"{our} ({_short(their)})" for our, their in pairs]
            yield [f"f{number} {problem.name}", _short(problem.minimum), *cells]
        for problem in FUNCTIONS["knapsack"].problem(), FUNCTIONS["tsp"].problem():
            ours = [mean(problem, name, POPULATION) for name in NAMES]
            yield [problem.name, _short(problem.minimum), *ours, None, None]

    table(
        f"Mean cost after {budget} evaluations, {seeds} seeds, with the paper's in brackets",
        ["Problem", "Minimum", *NAMES, *(f"{name}, binary" for name in GENETIC)],
        rows(),
    )


def choices(bench: Bench) -> None:
    """Whether our batches cost anything, and what the published mutation rate does."""
    seeds, budget = bench.pick(2, 10, 50), 5000
    entrants = [
        Entrant("hpga"),
        Entrant("hpga", {"batch": 1}, "batch=1"),
        Entrant("hpga", {"mutation_scale": 0.1}, "mutation_scale=0.1"),
        Entrant("ga"),
        Entrant("random"),
    ]
    problems = [FUNCTIONS[name].problem(6, shift=0.3) for name in ("sphere", "rastrigin")]
    problems += [FUNCTIONS["knapsack"].problem(), FUNCTIONS["tsp"].problem()]

    def row(problem: Problem) -> list[str]:
        comparison = bench.compare(problem, entrants, seeds, budget)
        medians = [np.median(comparison.costs(each.name)) for each in entrants]
        return [problem.name, *(figure(median - problem.minimum, 3) for median in medians)]

    table(
        f"Median cost above the minimum after {budget} evaluations, {seeds} seeds",
        ["Problem", *(each.name for each in entrants)],
        map(row, problems),
    )


def inverse_kinematics(bench: Bench) -> None:
    """Table 5. Its counts of evaluations stand in for 300 ms, so that any machine repeats it."""
    arm, script = wb.load_robot("arm5"), runpy.run_path(str(BUILT_IN["arm5"]))
    poses = script["targets"]()[: bench.pick(10, 100, 100)]
    seeds = bench.pick(1, 1, 100)
    solvers = [Entrant(name, BINARY, f"{name}, binary") for name in GENETIC]
    solvers += [Entrant(name) for name in (*NAMES, "cma-es", "lm")]

    def rows() -> Iterator[list[object]]:
        for name, errors in TABLE_5.items():
            yield [f"paper's {name}", *(figure(error, 3) for error in errors), 300]
        for solver in solvers:
            budget = EVALUATIONS.get(solver.optimizer, min(EVALUATIONS.values()))
            paths = [
                solve_path(
                    arm,
                    poses,
                    solver.optimizer,
                    budget=budget,
                    seed=seed,
                    start=script["START"],
                    strict=False,
                    options=solver.options,
                )
                for seed in range(seeds)
            ]
            cm = 100 * np.array([path.position_error for path in paths])
            degrees = np.degrees([path.orientation_error for path in paths])
            ours = cm.mean(), cm.max(axis=1).mean(), degrees.mean(), degrees.max(axis=1).mean()
            milliseconds = 1000 * np.mean([path.solve_time for path in paths])
            yield [solver.name, *(figure(value, 3) for value in (*ours, milliseconds))]

    table(
        f"{len(poses)} points, {seeds} seed(s)",
        ["Solver", "Mean (cm)", "Largest (cm)", "Mean (°)", "Largest (°)", "ms a point"],
        rows(),
    )


def _as_real(problem: Problem) -> Problem:
    """For a swarm: bits by rounding, and a tour by sorting the coordinates."""
    size, binary = problem.space.dimension, problem.space.kind == "binary"
    return Problem(
        problem.name,
        lambda x: problem.cost(x.round() if binary else x.argsort(axis=-1).astype(float)),
        Space(np.zeros(size), np.ones(size)),
        problem.argmin if binary else problem.argmin.argsort() / size,
    )


def _short(cost: float) -> str:
    return "0" if abs(cost) < 1e-12 else figure(cost, 5 if cost < 0 else 3)
