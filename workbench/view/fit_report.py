"""A fit's report: one HTML file with everything inside it."""

from pathlib import Path

from workbench import __version__
from workbench.charts import Chart
from workbench.files import write_atomically
from workbench.fitting.result import Fit
from workbench.view.plots import panel_pictures, styled
from workbench.view.web_page import embedded, template


def write_fit_report(fit: Fit, path: str | Path) -> Path:
    with write_atomically(path) as temporary, styled():
        sections = [(section, _pictures(section.chart)) for section in fit.sections()]
        page = template("fit_report.html.jinja").render(
            fit=fit, sections=sections, version=__version__
        )
        temporary.write_text(page, encoding="utf-8", errors="replace")
    return Path(path)


def _pictures(chart: Chart) -> list[tuple[str, str]]:
    """Each panel's title, and its PNG in base64."""
    pairs = zip(chart.panels, panel_pictures(chart), strict=True)
    return [(panel.title, embedded(picture)) for panel, picture in pairs]
