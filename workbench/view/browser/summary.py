"""The page's words: whether the loop is stable, and the cost and the margins of both results."""

import math
from dataclasses import dataclass

from workbench.errors import listed
from workbench.tasks.task import Task
from workbench.verdict.verdict import heading
from workbench.view.browser.analysis import Analysis


@dataclass(frozen=True)
class Status:
    level: str  # "good", "doubt", "alarm" or "quiet": a class of page.css
    headline: str
    detail: str = ""


def status_of(analysis: Analysis) -> Status:
    """The worst that is known so far."""
    stability, clip = analysis.stability, analysis.clip
    if stability and stability.unstable:
        hertz = [*stability.unstable.values()][-1]
        motion = f"an oscillation at {hertz:.3g} Hz" if hertz else "the error"
        joints = listed(stability.unstable, most=2)
        return Status("alarm", "Unstable", f"At the worst pose, {motion} grows in {joints}.")
    if clip and clip.episode.failure:
        return Status("alarm", "The episode ends early", f"Why: {clip.episode.failure}.")
    if stability and (doubts := [*stability.doubts, *analysis.doubts]):
        return Status("doubt", "Stable here, but fragile", f"Why: {doubts[0]}.")
    if analysis.doubts:
        return Status("doubt", "Perhaps unstable", f"Why: {analysis.doubts[0]}.")
    if stability:
        return Status(
            "good", "Stable", "Every joint keeps its margins on this plant, at each pose tried."
        )
    if clip:
        return Status("good", "The episode finishes", "No margins: the loop has no linear model.")
    return Status("quiet", "Running the episode…")


def rows_of(task: Task, joint: int, analyses: list[Analysis | None]) -> list[tuple[str, list[str]]]:
    """A heading and a cell for each analysis: the cost, then the margins of a driven joint."""
    rows = [(task.cost_label, [_cost(each) for each in analyses])]
    stabilities = [each.stability if each else None for each in analyses]
    for name in stabilities[0].figures if stabilities[0] else ():
        cells = [_figure(each.figures[name][joint], 3) if each else "–" for each in stabilities]
        rows.append((heading(task, name), cells))
    return rows


def _cost(analysis: Analysis | None) -> str:
    if not analysis:
        return "–"
    if not analysis.clip:
        return "…"
    episode = analysis.clip.episode
    return "fails" if episode.failure else _figure(episode.cost, 4)


def _figure(value: float, digits: int) -> str:
    return "∞" if math.isinf(value) else f"{float(f'{value:.{digits}g}'):g}"
