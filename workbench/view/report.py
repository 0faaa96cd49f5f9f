"""A run's report: one HTML file with everything inside it."""

import base64
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

from workbench import __version__
from workbench.errors import WorkbenchError, warn
from workbench.files import write_atomically
from workbench.tasks.episode import Episode
from workbench.tasks.step_metrics import STEP_UNITS
from workbench.tasks.task import Task
from workbench.tuning.check import stored_verdict
from workbench.tuning.run import Run
from workbench.tuning.tune import outcome_at_start
from workbench.view.command import reproducing
from workbench.view.history import History, draw_convergence, draw_landscape
from workbench.view.plots import Sheet, draw_chart, styled
from workbench.view.subject import Subject


@dataclass(frozen=True)
class _Plot:
    title: str
    columns: int
    panels: list[tuple[str, str]]  # for each, words in place of the picture, and its PNG


def write_report(run: Run, video: bool = False, *, out: str | Path | None = None) -> Path:
    """Write report.html and its plots into the run; or, leaving the run as it is, write `out`."""
    run.best()  # raises if there is nothing to report
    path, folder = (Path(out), None) if out else (run.path / "report.html", run.path)
    with write_atomically(path) as temporary, styled():
        subject, history = _subject(run), History.of(run)
        task = subject.scenario.task if subject else None
        episode = subject.episode() if subject else None
        page = _template().render(
            _result(run, task),
            counts=Counter(history.status.tolist()),
            search=list(_search_plots(run, history, folder)),
            charts=list(_task_plots(task, episode, folder)) if task and episode else [],
            subject=subject,
            episode=episode,
            video=None,
        )
        temporary.write_text(page, encoding="utf-8", errors="replace")
    return path


def _subject(run: Run) -> Subject | None:
    try:
        return Subject.of_run(run) if run.plan.scenario else None
    except WorkbenchError as error:
        warn(f"The report shows no episode, since the scenario does not load. {error}")
        return None


def _result(run: Run, task: Task | None) -> dict[str, Any]:
    def unit_of(metric: str) -> str:
        return (task.unit_of(metric) if task else "") or STEP_UNITS.get(metric, "")

    first = next(run.trials())
    before = outcome_at_start(run) if task else first.outcome
    return {
        "run": run,
        "plan": run.plan,
        "best": run.best(),
        "before": before,
        "start": run.plan.start if task else first.params,
        "met": run.requirements_met(),
        "verdict": stored_verdict(run),
        "command": reproducing(run) if run.plan.scenario else None,
        "unit_of": unit_of,
        "version": __version__,
    }


def _search_plots(run: Run, history: History, folder: Path | None) -> Iterator[_Plot]:
    title = "The cost of each trial, and the best so far"
    sheet = draw_convergence(history, run.plan)
    yield _Plot(title, 1, [(title, *_published(sheet, folder, "convergence"))])
    if len(run.plan.parameters) == 2:
        title = "The cost landscape, interpolated between the finished trials"
        sheet = draw_landscape(history, run.plan)
        yield _Plot(title, 1, [(title, *_published(sheet, folder, "landscape"))])


def _task_plots(task: Task, episode: Episode, folder: Path | None) -> Iterator[_Plot]:
    for chart in task.charts(episode):
        words = (f"{p.title} {p.y_label} against {p.x_label}".strip() for p in chart.panels)
        pictures = _published(draw_chart(chart), folder, chart.name)
        yield _Plot(chart.title, chart.columns, list(zip(words, pictures, strict=True)))


def _published(sheet: Sheet, folder: Path | None, name: str) -> list[str]:
    """Save a sheet as NAME.png, if there is a folder, and give its panels as base64 PNGs."""
    picture = sheet.picture()
    if folder:
        with write_atomically(folder / (re.sub(r"[/\\]", "-", name) + ".png")) as temporary:
            picture.save(temporary, compress_level=3)
    return [_encoded(panel) for panel in sheet.panels(picture)]


def _encoded(picture: Image.Image) -> str:
    file = io.BytesIO()
    picture.save(file, "png", compress_level=3)
    return base64.b64encode(file.getvalue()).decode()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("workbench.view", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = lambda value: "–" if value is None else f"{value:.4g}"
    return environment.get_template("report.html.jinja")
