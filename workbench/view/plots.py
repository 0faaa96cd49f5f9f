"""Charts as pictures.

Each panel has a cell of a fixed size. That is several times quicker than Matplotlib's layout
engines, and lets the report show the panels apart, so that they flow to fit a phone.
"""

import contextlib
import functools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import AutoLocator, LogLocator, MultipleLocator, NullLocator
from PIL import Image

from workbench.arrays import Array
from workbench.charts import Chart, Line, Panel
from workbench.errors import WorkbenchError
from workbench.files import write_atomically

BLUE, ORANGE, GREY, RED = "#1f66b3", "#e8710a", "#8a94a0", "#c5221f"
SMALL, LARGE, SQUARE = (4.0, 2.5), (5.6, 3.5), (5.6, 4.6)  # cells, in inches

_FORMATS = (".png", ".svg", ".pdf")
_LEFT, _RIGHT, _BOTTOM, _TOP, _COLOR_BAR = 0.8, 0.15, 0.5, 0.32, 0.9  # inches within a cell
_HUGE = 1e30  # a diverged episode's numbers would overflow the tick locator
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a `$` in a user's name is text
    "figure.dpi": 130,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titley": 1.0,  # a fixed place saves measuring every label
    "axes.prop_cycle": cycler(
        color=[BLUE, ORANGE, "#188038", RED, "#8430ce", "#12a4af", "#b06000", "#d01884"]
    ),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-3, 5),
    "grid.color": "#e6e9ed",
    "lines.linewidth": 1.3,
    "legend.fontsize": 8,
    "legend.edgecolor": "none",
    "agg.path.chunksize": 10_000,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Figures are both made and saved within this, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


class PanelGrid:
    """A figure with a cell for each of `count` panels, row by row."""

    def __init__(self, cell: tuple[float, float], count: int = 1, columns: int = 1) -> None:
        self._cell = cell
        self._columns, self._rows = columns, max(1, math.ceil(count / columns))
        self.figure = Figure((cell[0] * columns, cell[1] * self._rows))
        self.canvas = FigureCanvasAgg(self.figure)

    def axes(self, x_label: str, y_label: str, index: int = 0, color_bar: bool = False) -> Axes:
        (width, height), (row, column) = self._cell, divmod(index, self._columns)
        box = [
            column * width + _LEFT,
            (self._rows - 1 - row) * height + _BOTTOM,
            width - _LEFT - _RIGHT - _COLOR_BAR * color_bar,
            height - _BOTTOM - _TOP,
        ]
        shares: Any = box / np.tile(self.figure.get_size_inches(), 2)
        return self.figure.add_axes(shares, xlabel=x_label, ylabel=y_label)

    def color_bar(self, axes: Axes, colors: ScalarMappable, label: str) -> Colorbar:
        return self.figure.colorbar(colors, axes.inset_axes((1.03, 0, 0.04, 1)), label=label)

    def picture(self) -> Image.Image:
        self.canvas.draw()
        return _picture_of(self.canvas)


class _Easel:
    """It draws panels of plain lines in turn, and keeps its axes and the picture of its x axis.

    Making ticks and drawing their labels is most of a panel's work.
    """

    def __init__(self, cell: tuple[float, float]) -> None:
        self._grid = PanelGrid(cell)
        self._axes = self._grid.axes("", "")
        self._axes.patch.set_visible(False)
        self._backgrounds: dict[object, Any] = {}

    def picture(self, panel: Panel) -> Image.Image:
        axes, figure, canvas = self._axes, self._grid.figure, self._grid.canvas
        self._wipe()
        axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
        _draw_panel(self._grid, axes, panel)

        renderer, background = canvas.get_renderer(), (figure.patch, axes.xaxis)
        key = panel.x_label, panel.log_x, axes.get_xlim()
        if key not in self._backgrounds:
            for artist in background:
                artist.set_visible(True)
                artist.draw(renderer)
                artist.set_visible(False)
            self._backgrounds[key] = canvas.copy_from_bbox(figure.bbox)
        canvas.restore_region(self._backgrounds[key])
        figure.draw(renderer)
        return _picture_of(canvas)

    def _wipe(self) -> None:
        """Undo `_draw_panel`. Matplotlib's own `clear` would throw the ticks away."""
        axes = self._axes
        for artist in (*axes.lines, *axes.collections, axes.get_legend()):
            if artist:
                artist.remove()
        axes.set_prop_cycle(None)
        axes.yaxis.set_major_locator(AutoLocator())
        axes.relim()
        axes.set(xscale="linear", xlim=(0, 1), ylim=(0, 1), autoscale_on=True)
        axes.set_xmargin(matplotlib.rcParams["axes.xmargin"])


def save_chart(chart: Chart, path: str | Path) -> None:
    """Draw a chart into a .png, .svg or .pdf file."""
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        raise WorkbenchError(f"Cannot draw {path}: end its name with {' or '.join(_FORMATS)}.")
    with write_atomically(path) as temporary, styled():
        draw_chart(chart).figure.savefig(temporary, format=suffix[1:])


def draw_chart(chart: Chart) -> PanelGrid:
    grid = PanelGrid(_cell(chart), len(chart.panels), chart.columns)
    for index, panel in enumerate(chart.panels):
        axes = grid.axes(panel.x_label, panel.y_label, index, color_bar=bool(panel.surface))
        _draw_panel(grid, axes, panel)
    return grid


def panel_pictures(chart: Chart) -> list[Image.Image]:
    easel, pictures = functools.cache(lambda: _Easel(_cell(chart))), []
    for panel in chart.panels:
        if panel.lines and not (panel.surface or panel.bars or panel.to_scale):
            pictures.append(easel().picture(panel))
        else:
            grid = PanelGrid(_cell(chart))
            _draw_panel(
                grid, grid.axes(panel.x_label, panel.y_label, 0, bool(panel.surface)), panel
            )
            pictures.append(grid.picture())
    return pictures


def tiled(pictures: Sequence[Image.Image], columns: int) -> Image.Image:
    """One picture from several of one size, row by row."""
    width, height = pictures[0].size
    whole = Image.new(
        "RGB", (width * columns, height * math.ceil(len(pictures) / columns)), "white"
    )
    for index, picture in enumerate(pictures):
        row, column = divmod(index, columns)
        whole.paste(picture, (column * width, row * height))
    return whole


def _cell(chart: Chart) -> tuple[float, float]:
    width, height = LARGE if chart.columns < 3 else SMALL
    if any(panel.to_scale for panel in chart.panels):
        height = width * SQUARE[1] / SQUARE[0]
    return width, height


def _picture_of(canvas: FigureCanvasAgg) -> Image.Image:
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def _draw_panel(grid: PanelGrid, axes: Axes, panel: Panel) -> None:
    axes.set_title(panel.title)
    axes.locator_params(nbins=5)
    if panel.y_step:
        axes.yaxis.set_major_locator(MultipleLocator(panel.y_step))
    if panel.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_locator(NullLocator())
        axes.margins(x=0)
    if surface := panel.surface:
        signed = np.nanmin(surface.z) < 0 < np.nanmax(surface.z)
        colors = axes.pcolormesh(
            surface.x, surface.y, surface.z.T, cmap="RdBu_r" if signed else "viridis"
        )
        colors.set_rasterized(True)
        grid.color_bar(axes, colors, surface.label)
    for row, bar in enumerate(panel.bars):
        axes.fill_between(bar.x, -row - 0.3, -row + 0.3, where=bar.on.tolist(), linewidth=0)
    if panel.bars:
        axes.set_yticks(-np.arange(len(panel.bars)), [bar.label for bar in panel.bars], size=8)
    drawn = [
        axes.plot(_drawable(line.x), _drawable(line.y), **_line_style(line))[0]
        for line in panel.lines
    ]
    labelled: dict[str, Any] = {
        line.label: each for line, each in zip(panel.lines, drawn, strict=True)
    }
    if band := panel.band:
        labelled[band.label] = axes.fill_between(band.x, band.low, band.high, color="#bcd4ee", lw=0)
    labelled.pop("", None)
    if labelled and len(drawn) > 1:
        place: dict[str, Any] = {"loc": "best"}
        if len(labelled) > 2 and not panel.to_scale:  # so many lines leave no gap: make one
            low, high = axes.get_ylim()
            axes.set_ylim(low, high + 0.12 * math.ceil(len(labelled) / 4) * (high - low))
            place = {"loc": "upper center", "ncols": 4, "borderaxespad": 0}
        legend = axes.legend(labelled.values(), ["-"] * len(labelled), **place)
        for text, label in zip(legend.get_texts(), labelled, strict=True):
            text.set_text(label)  # given directly, a label that starts with _ would be dropped
    if panel.log_x and np.ptp(np.log10(axes.get_xlim())) < 2:  # too few decades to read it by
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    if panel.to_scale:
        axes.set_aspect("equal", adjustable="box" if panel.surface else "datalim")


def _line_style(line: Line) -> dict[str, Any]:
    if line.guide:
        return {"color": "#30363d", "linestyle": "--", "linewidth": 0.9}
    if line.dots:
        return {
            "color": GREY,
            "linestyle": "",
            "marker": "o",
            "markersize": 3,
            "markeredgewidth": 0,
        }
    return {}


def _drawable(values: Array) -> Array:
    return np.where(np.abs(values) < _HUGE, values, np.nan)
