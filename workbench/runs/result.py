"""What a run has found: its result in best.json, and the verdict on that in check.json."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError
from workbench.files import write_atomically
from workbench.runs import migration
from workbench.runs.log import trial_from, trial_record
from workbench.runs.plan import Origin
from workbench.runs.storage import FORMAT, read_json, write_json
from workbench.runs.trial import Trial
from workbench.versions import RULES


@dataclass(frozen=True)
class Result:
    """Until it is `confirmed`, it is only the search's leader, with the search's own figures."""

    trial: Trial
    confirmed: bool = False
    start: Trial | None = None  # the parameters that the run began with, scored in the same way
    chaos: str = ""  # words for it, if the engines disagreed on the search's best


def read_result(run: Path) -> Result | None:
    path = run / "best.json"
    if not path.exists():
        return None
    record = migration.result_record(read_json(path, "result"))
    try:
        start = trial_from(record["start"]) if record.get("start") else None
        return Result(trial_from(record), record["confirmed"], start, record.get("chaos", ""))
    except (KeyError, TypeError, ValueError) as error:
        raise WorkbenchError(
            f"{path} is damaged ({error!r}). Delete it: `workbench resume` finds the result again."
        ) from None


def write_result(run: Path, origin: Origin | None, result: Result) -> None:
    record: dict[str, Any] = {"format": FORMAT}
    if origin:
        record |= {"scenario": origin.source, "settings": origin.settings}
    record |= trial_record(result.trial) | {"confirmed": result.confirmed}
    if result.start:
        record |= {"start": trial_record(result.start), "chaos": result.chaos}
    write_json(run / "best.json", record, durable=result.confirmed)


@dataclass(frozen=True, repr=False)
class StoredVerdict:
    """A verdict as any release stored it. `keys` are those of that release's `check --json`."""

    trial: int | None
    robust: bool
    reasons: list[str]
    plants: int
    thorough: bool  # made by `check`, and not at the end of a tuning
    out_of_date: bool  # given under other rules than today's
    keys: dict[str, Any]

    def __repr__(self) -> str:
        text = f"{'robust' if self.robust else 'fragile'} on {self.plants} unseen plants"
        return f"{text}, under an earlier release's rules" if self.out_of_date else text


def read_verdict(run: Path) -> StoredVerdict | None:
    path = run / "check.json"
    if not path.exists():
        return None
    keys = migration.verdict_record(read_json(path, "check"))
    keys.pop("format", None)
    try:
        return StoredVerdict(
            trial=keys["trial"],
            robust=keys["robust"],
            reasons=keys["reasons"],
            plants=keys["plants"],
            thorough=bool(keys["sensitivity"]),
            out_of_date=keys["rules"] != RULES,
            keys=keys,
        )
    except KeyError as error:
        raise WorkbenchError(f"{path} is damaged: it lacks {error}. Check again.") from None


def write_verdict(run: Path, keys: dict[str, Any]) -> None:
    """One that is out of date is set aside first, so that nothing a release stored is lost."""
    try:
        earlier = read_verdict(run)
    except WorkbenchError:
        earlier = None  # checking again is the cure for a damaged one
    if earlier and earlier.out_of_date:
        set_aside(run / "check.json", earlier.keys["rules"])
    write_json(run / "check.json", {"format": FORMAT, **keys}, durable=True)


def set_aside(path: Path, rules: int) -> None:
    """Keep a file of earlier rules, as in earlier/best.2.json."""
    kept = path.parent / "earlier" / f"{path.stem}.{rules}{path.suffix}"
    if path.exists():
        with write_atomically(kept) as temporary:
            shutil.copyfile(path, temporary)
