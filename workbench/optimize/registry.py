"""Every method by name."""

from workbench.optimize.method import Method
from workbench.optimize.methods import (
    bayesian,
    cma_es,
    grid,
    pythagorean,
    random_search,
    rfa,
    rfa_pso,
    sqp,
)
from workbench.optimize.methods.genetic import ga, hpga
from workbench.optimize.methods.swarms import (
    deterministic_pso,
    golden_angle_pso,
    golden_section_pso,
    pso,
    spso2011,
)
from workbench.optimize.space import KINDS

METHODS = {
    "cma-es": Method(cma_es.search, ignores_worse_half=True),
    "sqp": Method(sqp.search, ignores_worse_half=True),
    "bayesian": Method(bayesian.search, learner=bayesian.Learner),
    "pythagorean": Method(pythagorean.search),
    "ga": Method(ga.search, KINDS),
    "hpga": Method(hpga.search, KINDS),
    "pso": Method(pso.search),
    "spso2011": Method(spso2011.search),
    "deterministic-pso": Method(deterministic_pso.search),
    "golden-angle-pso": Method(golden_angle_pso.search),
    "golden-section-pso": Method(golden_section_pso.search),
    "rfa": Method(rfa.search),
    "rfa-pso": Method(rfa_pso.search),
    "grid": Method(grid.search),
    "random": Method(random_search.search, KINDS),
}
