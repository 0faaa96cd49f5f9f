"""What only a hardware run has to settle. It is stored as `hardware` in run.json."""

from dataclasses import dataclass

from workbench.errors import WorkbenchError, require_non_negative, require_positive
from workbench.runs.plan import Plan

DEFAULT_GRACE = 5.0


@dataclass(frozen=True)
class Settings:
    repeats: int | None = 0  # of the last trials, which try the best again; None to suit the budget
    grace: float = DEFAULT_GRACE  # s for the program to make the machine safe, once it is asked
    prior: bool = False  # whether the model guides the search
    stability_check: bool = False  # whether it withholds candidates

    def __post_init__(self) -> None:
        require_non_negative(repeats=self.repeats or 0)
        require_positive(grace=self.grace)

    @classmethod
    def of(cls, plan: Plan) -> "Settings":
        try:
            return cls(**plan.hardware)
        except TypeError as error:
            raise WorkbenchError(f"`hardware` in run.json is damaged: {error}.") from None

    def repeats_in(self, budget: int) -> int:
        """By default a fifth of the trials, from 2 to 4; none of fewer than 5."""
        if self.repeats is not None:
            return self.repeats
        return 0 if budget < 5 else min(max(budget // 5, 2), 4)
