"""What a report's plots show, in a form that another process can draw."""

from dataclasses import dataclass
from pathlib import Path

from workbench.charts import Chart
from workbench.runs.plan import Plan
from workbench.view.history import History


@dataclass(frozen=True, eq=False)
class Subjects:
    plan: Plan
    history: History
    bode: list[Chart]
    charts: list[Chart]  # the task's
    folder: Path | None  # where each plot is also saved whole
    workers: int | None
