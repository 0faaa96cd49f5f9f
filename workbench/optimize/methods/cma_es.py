"""CMA-ES from the `cmaes` library, with bounds and restarts (IPOP, Auger and Hansen 2005)."""

import functools
import importlib.machinery
import importlib.util
import math
from collections import deque
from typing import Annotated, Any, Literal

import numpy as np

from workbench.arrays import Array
from workbench.optimize.boundary import Clipping, Folding
from workbench.optimize.method import Between, Search
from workbench.optimize.space import Space

LARGEST_POPULATION = 512  # restarts stop doubling here, which keeps memory flat
STALL = 1e-11  # relative change of the cost that no longer counts as progress


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    sigma: Annotated[float, Between(1e-9, 1)] | None = None,
    population: Annotated[int, Between(4, 100_000)] | None = None,
    boundary: Literal["fold", "clip"] = "fold",
) -> Search:
    """Covariance matrix adaptation with restarts: the default."""
    if population is None:
        population = 2 * math.ceil((4 + int(3 * math.log(space.dimension))) / 2)
    descend = functools.partial(
        _descend, space, rng, Clipping() if boundary == "clip" else Folding()
    )
    low, high = space.initial
    if space.start is None:
        mean = rng.uniform(0.75 * low + 0.25 * high, 0.25 * low + 0.75 * high)
        step = (sigma or 0.3) * float(np.mean((high - low) / space.width))
        yield from descend(mean, step, population)
    else:
        yield from descend(space.start, sigma or 0.15, population, try_mean=True)
    while True:
        if 2 * population <= LARGEST_POPULATION:
            population *= 2
        yield from descend(space.sample(rng, 1)[0], sigma or 0.3, population)


def _descend(
    space: Space,
    rng: np.random.Generator,
    boundary: Folding | Clipping,
    mean: Array,
    sigma: float,
    population: int,
    try_mean: bool = False,
) -> Search:
    """One run in the unit cube, until it stalls."""
    centre = boundary.sample_at((mean - space.lower) / space.width)
    cma = _cma_class()(centre, sigma, population_size=population)
    patience = 10 + math.ceil(30 * space.dimension / population)
    recent: deque[float] = deque(maxlen=patience)
    while True:
        samples = _samples(cma, rng, population)
        inside = boundary.points(samples, cma._sigma * np.sqrt(cma._C.diagonal()))
        points = (1 - inside) * space.lower + inside * space.upper  # exact at both ends
        if try_mean and cma.generation == 0:
            samples[0], points[0] = centre, mean
        costs = yield points
        ranks = np.sort(costs).searchsorted(costs) / len(costs)  # the library takes no infinity
        fitness = ranks + boundary.penalty(samples)
        cma.tell(list(zip(samples, fitness.tolist(), strict=True)))
        recent.append(float(costs.min()))
        if cma.generation % 5 == 0 and (
            cma.should_stop()
            or (len(recent) == patience and math.isclose(min(recent), max(recent), rel_tol=STALL))
        ):
            return


def _samples(cma: Any, rng: np.random.Generator, count: int) -> Array:
    """Draws through the covariance's symmetric root, which is the same on every machine.

    The library's own `ask` draws along the eigenvectors. Where eigenvalues repeat, rounding picks
    those, so a run could not be replayed on another processor.
    """
    axes, sizes = cma._eigen_decomposition()
    return cma.mean + cma._sigma * rng.standard_normal((count, cma.dim)) @ (axes * sizes @ axes.T)


@functools.cache
def _cma_class() -> Any:
    """`cmaes.CMA`, without the package's `__init__`, which spends a second on scipy.stats."""
    package = importlib.util.find_spec("cmaes")
    assert package is not None
    spec = importlib.machinery.PathFinder.find_spec("_cma", package.submodule_search_locations)
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.CMA
