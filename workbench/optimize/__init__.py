"""Optimisers behind one ask/tell interface. They minimise, and know nothing of robots."""

from workbench.optimize.minimizing import Result, minimize
from workbench.optimize.optimizer import Optimizer
from workbench.optimize.registry import METHODS
from workbench.optimize.space import Space

__all__ = ["METHODS", "Optimizer", "Result", "Space", "minimize"]
