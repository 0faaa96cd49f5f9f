"""A run's trials as columns, for the pictures of its search."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.runs.run import Run
from workbench.runs.standings import winner
from workbench.runs.trial import Trial


@dataclass(frozen=True, eq=False)
class History:
    """A row for each trial of a run."""

    status: NDArray[np.str_]
    cost: Array  # NaN unless it finished
    score: Array
    place: Array  # (trials, 2): the first and the last parameter, as fractions of their ranges
    on_machine: Sequence[Trial] = ()  # a hardware run's trials, whole

    @classmethod
    def of(cls, run: Run) -> "History":
        index, ends = run.whole_index(), (run.plan.parameters[0], run.plan.parameters[-1])
        columns = zip(ends, index.values.T.tolist(), strict=True)
        place = np.array([list(map(each.fraction, values)) for each, values in columns]).T
        on_machine = [] if run.plan.scenario else list(run.trials())
        return cls(index.status, index.cost, index.score, place, on_machine)

    @property
    def repeats(self) -> list[int]:
        return [trial.number for trial in self.on_machine if trial.repeats is not None]

    @functools.cached_property
    def leader(self) -> NDArray[np.intp]:
        """After each trial, the number of the best so far, or -1.

        Its cost may rise, when a requirement is met or a repeat shows a measurement to be lucky.
        """
        score = np.where(self.status == "finished", self.score, np.inf)
        improves = score < np.minimum.accumulate(np.r_[np.inf, score[:-1]])
        leader = np.maximum.accumulate(np.where(improves, np.arange(len(score)), -1))
        for number in range(min(self.repeats, default=len(score)), len(score)):
            if best := winner(self.on_machine[: number + 1]):
                leader[number] = best.typical.number
        return leader
