"""Pictures of a tuning itself: how the cost fell, and where the optimiser looked."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.ticker import LogFormatter, MaxNLocator
from matplotlib.tri import Triangulation

from workbench.arrays import Array
from workbench.parameters import Parameter, values_at
from workbench.runs.plan import Plan
from workbench.view.history import History
from workbench.view.plots import BLUE, GREY, LARGE, ORANGE, RED, SQUARE, PanelGrid

_CELLS = 100  # along each side of a landscape; the cheapest trial in a cell stands for it


def draw_convergence(history: History, plan: Plan) -> PanelGrid:
    grid, cost, again = PanelGrid(LARGE), history.cost, history.repeats
    count, size = np.arange(len(cost)), _dot_size(len(cost))
    if not history.on_machine:
        count += 1
    axes = grid.axes(
        "trial (number)" if history.on_machine else "evaluations (count)", plan.cost_label
    )
    axes.plot(count, cost, ".", color=GREY, markersize=size, alpha=0.6, label="finished")
    if again:
        ring: dict[str, Any] = {"color": BLUE, "markerfacecolor": "none", "markersize": 7}
        axes.plot(count[again], cost[again], "o", label="repeat", **ring)
    changes = np.flatnonzero(np.diff(history.leader, prepend=-1))
    corners = np.append(changes, len(cost) - 1) if len(changes) else changes
    best = cost[history.leader[corners]]
    axes.step(count[corners], best, where="post", color=BLUE, linewidth=2, label="best so far")
    for label, statuses, color, height in (
        ("stopped early", ["stopped"], ORANGE, 0.97),
        ("aborted", ["aborted"], ORANGE, 0.97),
        ("failed", ["failed", "error"], RED, 1.0),
    ):
        if len(marks := count[np.isin(history.status, statuses)]):  # no cost: mark the top edge
            axes.plot(
                marks,
                np.full(len(marks), height),
                "|",
                color=color,
                markersize=9 if history.on_machine else 4,
                label=label,
                transform=axes.get_xaxis_transform(),
                clip_on=False,
            )
    if _spans_decades(cost):
        axes.set_yscale("log")
        _plain_log_labels(axes.yaxis)
    axes.margins(y=0.08)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    _legend_above(axes)
    return grid


def draw_landscape(history: History, plan: Plan) -> PanelGrid:
    """For two parameters: the trials, on the cost as interpolated between those that finished."""
    grid, (first, second) = PanelGrid(SQUARE), plan.parameters
    axes = grid.axes(_label(first), _label(second), color_bar=True)
    x, y = _on_axes(plan, history.place)
    _draw_costs(grid, axes, history, plan)
    done, size = history.status == "finished", _dot_size(len(x))
    axes.plot(x[done], y[done], ".", color="black", markersize=size, label="finished")
    if not done.all():
        axes.plot(x[~done], y[~done], "x", color=GREY, markersize=size, label="stopped or failed")
    mark: dict[str, Any] = {"markerfacecolor": "white", "markeredgecolor": RED, "clip_on": False}
    axes.plot(*_on_axes(plan, plan.start_point[None]), "o", label="start", **mark)
    best = history.leader[history.leader >= 0][-1:]
    axes.plot(x[best], y[best], "*", markersize=13, label="best", **mark)
    axes.set(xscale="log" if first.log else "linear", xlim=(first.floor, first.upper))
    axes.set(yscale="log" if second.log else "linear", ylim=(second.floor, second.upper))
    for axis, parameter in ((axes.xaxis, first), (axes.yaxis, second)):
        if parameter.log:
            _plain_log_labels(axis)
    _legend_above(axes)
    return grid


def _draw_costs(grid: PanelGrid, axes: Axes, history: History, plan: Plan) -> None:
    ranked = np.argsort(history.cost)[: np.count_nonzero(history.status == "finished")]
    cells = np.round(history.place[ranked] * _CELLS)
    kept = ranked[np.unique(cells, axis=0, return_index=True)[1]]
    place, cost = history.place[kept], history.cost[kept]
    if len(kept) < 3 or np.linalg.matrix_rank(place - place[0], 1e-9) < 2 or not np.ptp(cost):
        return  # the trials span no area, or no range of costs
    # Neighbours are chosen in the unit square, where both parameters count alike.
    triangles = Triangulation(place[:, 0], place[:, 1]).triangles
    x, y = _on_axes(plan, place)
    log = _spans_decades(cost)
    colors = axes.tripcolor(
        Triangulation(x, y, triangles),
        cost,
        shading="gouraud",
        cmap=ListedColormap(colormaps["YlGnBu_r"](np.linspace(0.25, 1, 256))),
        norm=LogNorm() if log else Normalize(),
    )
    bar = grid.color_bar(axes, colors, plan.cost_label)
    if log:
        _plain_log_labels(bar.ax.yaxis)


def _on_axes(plan: Plan, places: Array) -> Array:
    """Values, (2, k). A log axis has no 0, which is drawn at its low end."""
    return np.maximum(values_at(plan.parameters, places), [p.floor for p in plan.parameters]).T


def _spans_decades(cost: Array) -> bool:
    known = cost[np.isfinite(cost)]
    return bool(len(known) and 0 < 10 * known.min() < known.max())


class _Plain(LogFormatter):
    """Labels the ticks that Matplotlib would, but with no mathtext, which the style turns off."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) and f"{x:g}"


def _plain_log_labels(axis: Axis) -> None:
    axis.set_major_formatter(_Plain())
    axis.set_minor_formatter(_Plain(labelOnlyBase=False))


def _legend_above(axes: Axes) -> None:
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, columnspacing=1)


def _dot_size(count: int) -> float:
    return float(np.clip(60 / np.sqrt(count or 1), 1, 5))


def _label(parameter: Parameter) -> str:
    return f"{parameter.name} ({parameter.unit or 'no unit'})"
