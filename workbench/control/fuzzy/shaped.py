"""Fuzzy PD+I whose sets are tuned too."""

import math
from dataclasses import replace

from workbench.arrays import Array
from workbench.control.controller import Setup
from workbench.control.fuzzy.mamdani import Mamdani, Sets
from workbench.control.fuzzy.pd_plus_i import FuzzyPDI
from workbench.errors import require_positive
from workbench.parameters import Parameter, Params

_SPACINGS = ("error_spacing", "change_spacing", "output_spacing")


class ShapedFuzzyPDI(FuzzyPDI):
    """Fuzzy PD+I, with the spacing of its input and output sets tuned as well.

    A spacing p moves a set's corner from x to xᵖ, on either side of 0, so above 1 the sets crowd
    towards 0. All joints share the one surface, which is tabulated before an episode.
    """

    _cautious_gu, _gu_reach = 8.0, 16.0  # so that a robust tuning uses more than the middle of it
    _last: tuple[list[float], Array] | None = None

    def parameters(self, setup: Setup) -> list[Parameter]:
        spacings = [Parameter(name, 1.0, 0.4, 2.5, log=True) for name in _SPACINGS]
        return [*super().parameters(setup), *spacings]

    def surface_for(self, params: Params) -> Array:
        powers, last = [params[name] for name in _SPACINGS], self._last
        if not last or last[0] != powers:
            require_positive(**dict(zip(_SPACINGS, powers, strict=True)))
            self._last = last = powers, respaced(self._system, *powers).quick_surface()
        return last[1]


def respaced(system: Mamdani, error: float, change: float, output: float) -> Mamdani:
    return replace(
        system,
        error=_spaced(system.error, error),
        change=_spaced(system.change, change),
        output=_spaced(system.output, output),
    )


def _spaced(sets: Sets, power: float) -> Sets:
    def moved(x: float) -> float:
        """Beyond 1 it is mirrored, so that an outermost triangle stays symmetric about 1."""
        size = abs(x)
        if size <= 1:
            size **= power
        elif size < 2:
            size = 2 - (2 - size) ** power
        return math.copysign(size, x)

    return {name: [moved(x) for x in corners] for name, corners in sets.items()}
