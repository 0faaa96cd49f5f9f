from types import SimpleNamespace

import numpy as np
import pytest

import workbench as wb
from workbench.charts import Band, Chart, Line, Panel, Surface
from workbench.view.convergence import draw_convergence, draw_landscape
from workbench.view.history import History
from workbench.view.plots import draw_chart, panel_pictures, save_chart, styled

T = np.linspace(0, 1, 5)
LINES = [Line("_$x^$", T, T), Line("wild", T, np.array([0, 1, 1e308, np.inf, np.nan]))]
CHART = Chart("chart", "A chart", [Panel("$x^$", "time (s)", "$y_$ (m)", LINES)])
PLAN = SimpleNamespace(
    cost_label="cost ($^$)",
    parameters=(wb.Parameter("a", 1, 0.1, 10, "m", log=True), wb.Parameter("$b^$", 0, -1, 1)),
    start_point=np.array([0.5, 0.5]),
)


def history(cost, place=None, score=None, status=None):
    cost = np.array(cost, dtype=float)
    place = np.random.default_rng(0).random((len(cost), 2)) if place is None else place
    status = status or ["finished"] * len(cost)
    return History(np.array(status), cost, np.array(score or cost), np.array(place))


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_a_chart_with_bad_mathtext_and_wild_numbers_is_saved(tmp_path, name, start):
    save_chart(CHART, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_unknown_picture_type_names_the_known_ones(tmp_path):
    with pytest.raises(wb.WorkbenchError, match=r"\.png or \.svg or \.pdf"):
        save_chart(CHART, tmp_path / "a.bmp")
    assert not list(tmp_path.iterdir())


def test_a_legend_keeps_a_name_that_starts_with_an_underscore():
    with styled():
        legend = draw_chart(CHART).figure.axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["_$x^$", "wild"]


def test_a_panel_looks_the_same_whatever_was_drawn_before_it():
    many = [Line(f"line {k}", T, k * T) for k in range(5)]
    narrow, wide = [Line("", T + 1, T)], [Line("", 10 ** (5 * T), -1e6 * T)]
    panels = [
        Panel("many", "x (m)", "y (m)", many),
        Panel("narrow", "f (Hz)", "y (dB)", narrow, log_x=True, band=Band("", T + 1, -T, 9 * T)),
        Panel("surface", "x (m)", "y (m)", surface=Surface("z", T, T, np.outer(T, T))),
        Panel("small", "t (s)", "e (rad)", [Line("", 0.1 * T, 1e-7 * T)]),
        Panel("large", "t (s)", "u (N)", [Line("", 0.1 * T, 1e7 * T)]),
        Panel("wide", "f (Hz)", "y (°)", wide, log_x=True),
        Panel("lost", "t (s)", "e (rad)", [Line("", T, np.nan * T)]),
    ]
    with styled():
        pictures = panel_pictures(Chart("all", "All", panels, columns=3))
        for panel, picture in list(zip(panels, pictures, strict=True))[3:]:
            alone = draw_chart(Chart("one", "One", [panel], columns=3)).picture()
            assert picture.tobytes() == alone.crop((0, 0, *picture.size)).tobytes(), panel.title


def test_the_best_so_far_follows_the_ranking_and_skips_unfinished_trials():
    trials = history(
        cost=[np.nan, 1, np.nan, 5, 7, 4],  # trial 1 is cheap, but misses a requirement
        score=[np.inf, 1e12, 0.5, 5, 7, 4],
        status=["failed", "finished", "stopped", "finished", "finished", "finished"],
    )
    with styled():
        lines = {
            line.get_label(): line for line in draw_convergence(trials, PLAN).figure.axes[0].lines
        }
    assert lines["best so far"].get_xydata().tolist() == [[2, 1], [4, 5], [6, 4], [6, 4]]
    assert list(lines["failed"].get_xdata()) == [1]
    assert list(lines["stopped early"].get_xdata()) == [3]


@pytest.mark.parametrize(("cost", "scale"), [([100, 1], "log"), ([100, -1], "linear")])
def test_only_positive_costs_get_a_log_scale(cost, scale):
    with styled():
        assert draw_convergence(history(cost), PLAN).figure.axes[0].get_yscale() == scale


@pytest.mark.parametrize(
    ("trials", "shaded"),
    [
        (history([-3, -2, -1, 4]), True),
        (history(np.geomspace(1e-6, 1, 100_000)), True),
        (history([1]), False),
        (history([1, 2, 3], place=[(0, 0), (0.5, 0.5), (1, 1)]), False),
        (history([2, 2, 2, 2]), False),
    ],
)
def test_a_landscape_is_shaded_where_the_trials_allow(trials, shaded):
    with styled():
        grid = draw_landscape(trials, PLAN)
        grid.picture()
    axes = grid.figure.axes[0]
    best = next(line for line in axes.lines if line.get_label() == "best")
    u, v = trials.place[trials.cost.argmin()]
    assert best.get_xydata()[0] == pytest.approx([0.1 * 100**u, 2 * v - 1])
    assert bool(axes.collections) == shaded
