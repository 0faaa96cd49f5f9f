"""A report's plots, drawn side by side on the workers, as panels for its page."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PIL import Image

from workbench.charts import Chart
from workbench.errors import WorkbenchError
from workbench.files import write_atomically
from workbench.runs.plan import Plan
from workbench.view.convergence import draw_convergence, draw_landscape
from workbench.view.history import History
from workbench.view.plots import SMALL, PanelGrid, panel_pictures, styled, tiled
from workbench.view.report_subjects import Subjects
from workbench.view.web_page import Plot, embedded
from workbench.workers.executor import Lost
from workbench.workers.launch import open_executor


@dataclass(frozen=True)
class Drawing:
    name: str  # its file is NAME.png
    title: str
    words: list[str]  # for each panel, in place of the picture
    draw: Callable[[], list[Image.Image]]  # the panels
    columns: int = 1  # in its file
    page_columns: int = 1

    @classmethod
    def of(cls, chart: Chart) -> "Drawing":
        words = [f"{p.title} {p.y_label} against {p.x_label}".strip() for p in chart.panels]
        draw = partial(panel_pictures, chart)
        return cls(chart.name, chart.title, words, draw, chart.columns, max(chart.columns, 2))

    @classmethod
    def of_search(
        cls, name: str, title: str, draw: Callable[[History, Plan], PanelGrid], subjects: Subjects
    ) -> "Drawing":
        return cls(name, title, [title], lambda: [draw(subjects.history, subjects.plan).picture()])


def draw_plots(subjects: Subjects) -> dict[str, list[Plot]]:
    """For each section of the report."""
    sections = _drawings(subjects)
    jobs = [(section, drawing) for section, each in sections.items() for drawing in each]
    plots: dict[str, list[Plot]] = {section: [] for section in sections}
    shared = [drawing for _, drawing in jobs], subjects.folder
    with open_executor(shared, subjects.workers) as executor:
        for (section, drawing), plot in zip(
            jobs, executor.map(_plot, range(len(jobs))), strict=True
        ):
            if isinstance(plot, Lost):
                raise WorkbenchError(f"The plot {drawing.name} was not drawn: {plot.reason}")
            plots[section].append(plot)
    return plots


def warm_up() -> None:
    """Load the fonts and the code that a first plot would, for forked workers to inherit."""
    with styled():
        grid = PanelGrid(SMALL)
        grid.axes("x", "y").plot([0, 1])
        embedded(grid.picture())


def _drawings(subjects: Subjects) -> dict[str, list[Drawing]]:
    """The largest come first, to share the workers evenly."""
    title = "The cost of each trial, and the best so far"
    search = [Drawing.of_search("convergence", title, draw_convergence, subjects)]
    if len(subjects.plan.parameters) == 2:
        title = "The cost landscape, interpolated between the finished trials"
        search += [Drawing.of_search("landscape", title, draw_landscape, subjects)]
    return {
        "bode": [Drawing.of(chart) for chart in subjects.bode],
        "charts": [Drawing.of(chart) for chart in subjects.charts],
        "search": search,
    }


def _plot(shared: tuple[list[Drawing], Path | None], index: int) -> Plot:
    drawing, folder = shared[0][index], shared[1]
    with styled():
        pictures = drawing.draw()
    if folder and pictures:
        with write_atomically(folder / (re.sub(r"[/\\]", "-", drawing.name) + ".png")) as temporary:
            tiled(pictures, drawing.columns).save(temporary, compress_level=1)
    panels = list(zip(drawing.words, map(embedded, pictures), strict=True))
    return Plot(drawing.title, drawing.page_columns, panels)
