"""Making a hardware run's trials by hand."""

from workbench.errors import WorkbenchError
from workbench.parameters import number
from workbench.runs.run import Run
from workbench.runs.trial import Outcome, Trial
from workbench.tuning.hardware.machine_study import Pending, open_machine_study


def ask(run: Run) -> tuple[int, dict[str, float]] | None:
    """The pending trial's number and parameters, the same until it is told; None at the end."""
    pending = next_trial(run)
    return (pending.trial, pending.params) if pending else None


def next_trial(run: Run) -> Pending | None:
    with open_machine_study(run) as study:
        study.abort_begun()
        return study.hand_out()


def tell(run: Run, trial: int, cost: float | str | None, failure: str | None = None) -> Trial:
    """Record the pending trial's cost, or why it gave none."""
    if (cost is None) == (failure is None):
        raise WorkbenchError("Give either --cost or --failed.")
    outcome = Outcome("failed", reason=failure)
    if cost is not None:
        outcome = Outcome.of_cost(number("The cost", cost))
    with open_machine_study(run) as study:
        now = "The run is over." if study.is_over() else f"The pending trial is {study.count}."
        if 0 <= trial < study.count:
            raise WorkbenchError(f"Trial {trial} has been told already. {now}")
        if trial != study.count or study.is_over():
            raise WorkbenchError(f"There is no trial {trial}. {now}")
        if study.must_ask:
            raise WorkbenchError(
                f"An earlier release handed out trial {trial}, and kept no note of its parameters. "
                f"Its {run.plan.optimizer} cannot be repeated, so `workbench ask` for them again."
            )
        study.record(study.pending()[0], outcome)
        return study.trials[-1]


def retry_last(run: Run) -> None:
    """Make the last trial, which gave no cost, the next one again. Only the user may ask this."""
    with open_machine_study(run) as study:
        study.abort_begun()
        study.retry()
