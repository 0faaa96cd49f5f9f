"""Charts as plain data. workbench.view draws them without knowing whose they are."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.arrays import Array


@dataclass(frozen=True, eq=False)
class Line:
    label: str
    x: Array
    y: Array
    guide: bool = False  # a reference or a limit, rather than something that happened
    dots: bool = False  # measurements, for the other lines to be compared with


@dataclass(frozen=True, eq=False)
class Band:
    """The spread of many lines."""

    label: str
    x: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Bar:
    """A row of its own, filled along `x` wherever `on` is true."""

    label: str
    x: Array
    on: Array


@dataclass(frozen=True, eq=False)
class Surface:
    """Values `z` (len(x), len(y)) over a plane."""

    label: str
    x: Array
    y: Array
    z: Array


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. Each label ends with its unit in brackets."""

    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line] = ()
    surface: Surface | None = None
    to_scale: bool = False  # both axes have the same scale
    band: Band | None = None
    log_x: bool = False
    bars: Sequence[Bar] = ()  # from the top down
    y_step: float | None = None  # between the ticks, where round numbers are not the telling ones


@dataclass(frozen=True, eq=False)
class Chart:
    name: str  # its file is NAME.png
    title: str
    panels: Sequence[Panel]  # row by row
    columns: int = 1
