"""Every test problem by name: `FUNCTIONS["ackley"].problem(dimension=10, shift=0.3)`."""

from dataclasses import replace
from functools import partial
from math import pi

from workbench.optimize.problems import discrete, fixed, scalable
from workbench.optimize.problems.problem import Function, Puzzle


def _shekel(wells: int, argmin: tuple[float, ...]) -> Function:
    return Function(f"shekel-{wells}", partial(fixed.shekel, wells=wells), (0, 10), argmin)


# f1 to f23 of Mehrafsa et al. 2013, in order. The minima have more digits than it prints.
YAO = (
    Function("sphere", scalable.sphere, (-100, 100)),
    Function("schwefel-2.22", scalable.schwefel_2_22, (-10, 10)),
    Function("schwefel-1.2", scalable.schwefel_1_2, (-100, 100)),
    Function("schwefel-2.21", scalable.schwefel_2_21, (-100, 100)),
    Function("rosenbrock", scalable.rosenbrock, (-30, 30), 1.0, fewest=2),
    Function("step", scalable.step, (-100, 100)),
    Function("noisy-quartic", scalable.noisy_quartic, (-1.28, 1.28)),
    Function("schwefel-2.26", scalable.schwefel_2_26, (-500, 500), 420.9687464, lower_outside=True),
    Function("rastrigin", scalable.rastrigin, (-5.12, 5.12)),
    Function("ackley", scalable.ackley, (-32, 32)),
    Function("griewank", scalable.griewank, (-600, 600)),
    Function("penalized-1", scalable.penalized_1, (-50, 50), -1.0),
    Function("penalized-2", scalable.penalized_2, (-50, 50), 1.0),
    Function("foxholes", fixed.foxholes, (-65.536, 65.536), (-31.978333, -31.978333)),
    Function("kowalik", fixed.kowalik, (-5, 5), (0.1928335, 0.1908362, 0.1231173, 0.135766)),
    Function("six-hump-camel", fixed.six_hump_camel, (-5, 5), (0.089842, -0.7126564)),
    Function("branin", fixed.branin, ((-5, 0), (10, 15)), (pi, 2.275)),
    Function("goldstein-price", fixed.goldstein_price, (-2, 2), (0, -1)),
    Function("hartman-3", fixed.hartman, (0, 1), (0.1146143, 0.5556488, 0.852547)),
    Function(
        "hartman-6",
        fixed.hartman,
        (0, 1),
        (0.2017076, 0.1467809, 0.4767449, 0.2753424, 0.3116519, 0.6572752),
    ),
    _shekel(5, (4.0000372, 4.0001333, 4.0000372, 4.0001333)),
    _shekel(7, (4.0005729, 4.0006894, 3.9994897, 3.9996062)),
    _shekel(10, (4.0007465, 4.0005929, 3.9996634, 3.9995098)),
)

_OTHERS = (
    Function("de-jong-step", scalable.de_jong_step, (-2.048, 2.048), -2.024, lower_outside=True),
    Function(
        "michalewicz",
        scalable.michalewicz,
        (0, pi),
        scalable.michalewicz_argmin,
        lower_outside=True,
    ),
    Function("needle", fixed.needle, (-5.12, 5.12), (0, 0), lower_outside=True),
    Function("schaffer", fixed.schaffer, (-10, 10), (0, 0)),
    Function("shubert", fixed.shubert, (-10, 10), (-7.0835064, 4.8580569)),
    Function("easom", fixed.easom, (-50, 50), (pi, pi)),
)


def _off_centre(name: str, bounds: tuple[float, float], initial: tuple[float, float]) -> Function:
    function = next(each for each in (*YAO, *_OTHERS) if each.name == name)
    return replace(function, name=f"{name}-off-centre", bounds=bounds, initial=initial)


# Table 1 of Shindo and Jin'no 2014: the first population starts far from the minimum.
OFF_CENTRE = (
    _off_centre("sphere", (-100, 100), (50, 100)),
    _off_centre("rosenbrock", (-100, 100), (50, 100)),
    _off_centre("rastrigin", (-10, 10), (2.56, 5.12)),
    _off_centre("griewank", (-600, 600), (300, 600)),
    _off_centre("schwefel-1.2", (-65.536, 65.536), (32.768, 65.536)),
    _off_centre("de-jong-step", (-2.048, 2.048), (1.024, 2.048)),
    _off_centre("ackley", (-32.768, 32.768), (16.384, 32.768)),
    _off_centre("michalewicz", (0, pi), (3 * pi / 4, pi)),
)

_PUZZLES = (Puzzle("knapsack", discrete.knapsack, 50), Puzzle("tsp", discrete.salesman, 20))

_ALL: tuple[Function | Puzzle, ...] = (*YAO, *_OTHERS, *OFF_CENTRE, *_PUZZLES)
FUNCTIONS = {each.name: each for each in _ALL}
