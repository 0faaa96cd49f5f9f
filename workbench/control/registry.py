"""The controllers that `--set controller=NAME` can choose."""

import inspect
from collections.abc import Callable
from pathlib import Path

from workbench.control.cascade import TunedCascade
from workbench.control.controller import Controller
from workbench.control.fuzzy.pd_plus_i import FuzzyPDI
from workbench.control.fuzzy.shaped import ShapedFuzzyPDI
from workbench.control.pid import PD, PID
from workbench.errors import WorkbenchError, unknown

CONTROLLERS = {
    "fuzzy": FuzzyPDI,
    "pid": PID,
    "pd": PD,
    "cascade": TunedCascade,
    "shaped-fuzzy": ShapedFuzzyPDI,
}


def controller(name: str, rules: str | Path | None = None) -> Controller:
    """The controller called `name`. `rules` replaces a fuzzy one's sets and rules."""
    if name not in CONTROLLERS:
        raise unknown("controller", name, CONTROLLERS)
    make: Callable[..., Controller] = CONTROLLERS[name]
    if rules and "rules" not in inspect.signature(make).parameters:
        raise WorkbenchError(f"The {name} controller has no rules: add --set controller=fuzzy.")
    return make(rules) if rules else make()
