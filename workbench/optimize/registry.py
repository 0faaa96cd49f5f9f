"""Every method by name."""

from workbench.optimize.method import Method
from workbench.optimize.methods import cma_es, grid, pythagorean, random_search
from workbench.optimize.space import KINDS

METHODS = {
    "cma-es": Method(cma_es.search),
    "pythagorean": Method(pythagorean.search),
    "grid": Method(grid.search),
    "random": Method(random_search.search, KINDS),
}
