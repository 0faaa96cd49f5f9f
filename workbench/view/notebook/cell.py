"""What a notebook shows of one result, and its HTML."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from workbench.charts import Chart
from workbench.view.plots import PanelGrid, draw_chart, styled
from workbench.view.web_page import embedded, template

_OPEN_ROWS = 30  # a longer table starts folded


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]

    @property
    def is_open(self) -> bool:
        return len(self.rows) <= _OPEN_ROWS


@dataclass(frozen=True)
class Picture:
    title: str
    png: str  # in base64
    width: int  # in the page's pixels

    @classmethod
    def drawn(cls, title: str, draw: Callable[[], PanelGrid]) -> "Picture":
        with styled():
            picture = draw().picture()
        return cls(title, embedded(picture), round(0.7 * picture.width))

    @classmethod
    def of(cls, chart: Chart) -> "Picture":
        return cls.drawn(chart.title, lambda: draw_chart(chart))


@dataclass
class Cell:
    headline: str
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)

    def html(self) -> str:
        return template("notebook/cell.html.jinja").render(cell=self)
