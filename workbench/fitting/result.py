"""What a fit hands back, whichever method made it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple

from workbench.charts import Chart
from workbench.display import Displayed
from workbench.fitting.logs.delay import Delay
from workbench.robot.model import Robot

Status = Literal["measured", "combined", "kept"]


@dataclass(frozen=True)
class Finding:
    """One parameter, with its 95 % interval from `low` to `high`.

    It is "measured" if the logs alone fix it; "combined" if they fix only its sum with others, so
    that its share rests on the model; and "kept" if it still has the model's value.
    """

    before: float
    value: float
    low: float
    high: float
    unit: str
    status: Status


class Errors(NamedTuple):
    """Of the original model and of the fitted one."""

    before: float
    after: float


class Section(NamedTuple):
    """A part of the report: a chart, under a note on how to read it."""

    chart: Chart
    note: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(Displayed, ABC):
    """Each method has a subclass, which says what its errors mean and draws its evidence."""

    quantity: ClassVar[str]  # what the errors are in, as in "the error in the efforts"
    definition: ClassVar[str]  # of the error, for the report
    tie: ClassVar[float]  # errors that differ by less are as good as each other

    robot: Robot = field(repr=False)  # with its measured `imperfections`
    original: Robot = field(repr=False)
    parameters: dict[str, Finding] = field(repr=False)
    effort_offsets: Mapping[str, float] = field(repr=False)  # for each drive to be written
    error_before: float
    error_after: float
    validation_before: float
    validation_after: float
    delay: Delay | None
    logs: tuple[str, ...]
    validation_logs: tuple[str, ...]  # none, if the end of the logs was held out
    notes: tuple[str, ...] = ()  # sentences for the terminal and the report
    out: Path | None = None

    @property
    def worse(self) -> bool:
        """Whether the original model predicts the validation better."""
        return self.validation_after > self.validation_before + self.tie

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """What robust tuning takes from the fitted model: its imperfections, and its drives'."""
        of_drives = {
            f"{name}.{joint.name}": ends
            for joint in self.robot.moving
            for name, ends in joint.ranges.items()
        }
        return {**self.robot.imperfections, **of_drives}

    @abstractmethod
    def error_text(self, error: float) -> str:
        """With its unit."""

    @abstractmethod
    def joint_errors(self) -> dict[str, tuple[Errors, Errors]]:
        """Each joint's errors on what was fitted, and on the validation."""

    @abstractmethod
    def sections(self) -> list[Section]:
        """The pictures of the report."""

    @abstractmethod
    def details(self) -> dict[str, Any]:
        """The method's own keys of `fit --json`."""
