"""A process that imports Matplotlib while a command starts, and later draws its report's plots.

That import takes about a second, and at the start of a command a core is idle. So nothing that
this module or `report.py` imports at its top may import Matplotlib.
"""

import contextlib
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from workbench.errors import WorkbenchError
from workbench.workers.executor import Lost
from workbench.workers.launch import cores
from workbench.workers.pool import Pool, can_fork

if TYPE_CHECKING:
    from workbench.view.report_subjects import Subjects
    from workbench.view.web_page import Plot

_painters: list[Pool] = []


@contextlib.contextmanager
def painter_at_hand(workers: int | None) -> Iterator[None]:
    """Within this, `paint` uses the process, if having one saves time."""
    if (workers or cores()) < 2 or not can_fork() or "matplotlib" in sys.modules:
        yield
        return
    with contextlib.closing(Pool(None, workers=1, timeout=None)) as painter:
        painter.warm_up(_warm_up, [None])
        _painters.append(painter)
        try:
            yield
        finally:
            _painters.pop()


def paint(subjects: "Subjects") -> dict[str, list["Plot"]]:
    """The plots of each section of a report."""
    if not _painters:
        return _draw(None, subjects)
    (plots,) = _painters[-1].map(_draw, [subjects])
    if isinstance(plots, Lost):
        raise WorkbenchError(plots.reason)
    return plots


def _warm_up(shared: None, item: None) -> None:
    from workbench.view.report_plots import warm_up

    warm_up()


def _draw(shared: None, subjects: "Subjects") -> dict[str, list["Plot"]]:
    from workbench.view.report_plots import draw_plots

    return draw_plots(subjects)
