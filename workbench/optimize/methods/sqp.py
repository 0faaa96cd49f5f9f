"""What stands in for `workbench.tuning.sqp` on a problem that gives nothing but its costs."""

from typing import Literal

import numpy as np

from workbench.errors import warn
from workbench.optimize.method import Search
from workbench.optimize.methods import cma_es
from workbench.optimize.space import Space


def search(
    space: Space,
    rng: np.random.Generator,
    horizon: int,
    *,
    until: Literal["budget", "converged"] = "budget",
) -> Search:
    """Follows each joint's slopes and the margins' gradient: the default of --robust."""
    stand_in = cma_es.search(space, rng, horizon)
    costs = yield next(stand_in)
    warn("sqp needs a simulated loop to look into, which only `tune` has, so CMA-ES takes over.")
    while True:
        costs = yield stand_in.send(costs)
