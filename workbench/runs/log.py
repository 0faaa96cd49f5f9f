"""A run's log of trials. It only grows, and a command reads it once."""

import contextlib
import json
import math
import os
import time
from array import array
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.runs.storage import to_json
from workbench.runs.trial import Outcome, Status, Trial

_SYNC_EVERY = 1.0  # s. A killed process loses nothing; a power cut, at most this much.
_TAIL = 2**16  # bytes, which hold the last line of any usual log
_STATUSES = get_args(Status)


def trial_record(trial: Trial) -> dict[str, Any]:
    record = {"trial": trial.number, "params": trial.params, **vars(trial.outcome)}
    if trial.outcome.score == math.inf:
        record["score"] = None
    if trial.repeats is not None:
        record["repeats"] = trial.repeats
    if trial.withheld:
        record["withheld"] = trial.withheld
    return record


def trial_from(record: dict[str, Any]) -> Trial:
    status, score, cost = record["status"], record["score"], record["cost"]
    if status not in _STATUSES:
        raise ValueError(f"unknown status {status!r}")
    outcome = Outcome(
        status,
        math.inf if score is None else float(score),
        float(cost) if status == "finished" else None,
        record["metrics"],
        record["reason"],
    )
    repeats, withheld = record.get("repeats"), int(record.get("withheld", 0))
    return Trial(record["trial"], dict(record["params"]), outcome, repeats, withheld)


def read_trials(path: Path, start: int = 0, first: int = 0) -> Iterator[tuple[Trial, int]]:
    """Each trial and its length in bytes, from trial `first`, which is at the byte `start`.

    A last line with no end was cut off, and is left out.
    """
    if not path.exists():
        return
    with path.open("rb") as file:
        file.seek(start)
        for number, line in enumerate(file, first):
            if not line.endswith(b"\n"):
                return
            try:
                trial = trial_from(json.loads(line.decode()))
                if trial.number != number:
                    raise ValueError(f"it holds trial {trial.number}, not {number}")
            except (ValueError, KeyError, TypeError) as error:
                raise WorkbenchError(
                    f"{path}, line {number + 1} is damaged ({error}). Restore the file, or delete "
                    "the lines from this one on to have those trials run again."
                ) from None
            yield trial, len(line)


def count_trials(path: Path) -> int:
    """From the number on the last line, which spares reading the others."""
    if not path.exists():
        return 0
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL))
        with contextlib.suppress(ValueError, LookupError, TypeError):
            return int(json.loads(file.read().split(b"\n")[-2])["trial"]) + 1
        file.seek(0)
        return sum(line.endswith(b"\n") for line in file)


class Index:
    """A few figures of every trial, and where its line is, noted as the log is read or written.

    `noted` names the parameters whose values are among those figures.
    """

    def __init__(self, path: Path, noted: Sequence[str]) -> None:
        self._path, self._noted = path, noted
        self._starts, self._statuses = array("q", [0]), bytearray()
        self._costs, self._scores, self._values = array("d"), array("d"), array("d")

    def __len__(self) -> int:
        return len(self._statuses)

    def __getitem__(self, number: int) -> Trial:
        return next(read_trials(self._path, self._starts[number], number))[0]

    @property
    def status(self) -> NDArray[np.str_]:
        return np.array(_STATUSES)[np.array(self._statuses, dtype=int)]

    @property
    def cost(self) -> Array:
        """NaN unless the trial finished."""
        return np.array(self._costs)

    @property
    def score(self) -> Array:
        return np.array(self._scores)

    @property
    def values(self) -> Array:
        """(trials, noted parameters)."""
        return np.array(self._values).reshape(-1, len(self._noted))

    def ranked(self, first: int = 0, end: int | None = None) -> list[int]:
        """The numbers of the finished trials from `first` to before `end`, the best first."""
        finished = first + np.flatnonzero(~np.isnan(self.cost[first:end]))
        return finished[np.argsort(self.score[finished], kind="stable")].tolist()

    def unread(self) -> Iterator[Trial]:
        """The trials that have not been noted yet. Each is noted as it passes."""
        for trial, length in read_trials(self._path, self._starts[-1], len(self)):
            self.note(trial, length)
            yield trial

    def note(self, trial: Trial, length: int) -> None:
        outcome = trial.outcome
        self._values.extend([trial.params.get(name, math.nan) for name in self._noted])
        self._costs.append(math.nan if outcome.cost is None else outcome.cost)
        self._scores.append(outcome.score)
        self._starts.append(self._starts[-1] + length)
        self._statuses.append(_STATUSES.index(outcome.status))


class TrialLog:
    """The log, open for adding to. Opening it drops a half-written last line."""

    def __init__(self, path: Path) -> None:
        self._file, self._synced = path.open("a+b", buffering=0), -math.inf
        end = self._file.seek(0, os.SEEK_END)
        while end:
            self._file.seek(end - 1)
            if self._file.read(1) == b"\n":
                break
            end -= 1
        self._file.truncate(end)

    def append(self, trial: Trial) -> int:
        """Gives the length of its line, in bytes."""
        rest = line = (to_json(trial_record(trial)) + "\n").encode()
        while rest:  # a write is short when the disk fills, and the next one raises
            rest = rest[self._file.write(rest) :]
        if time.monotonic() - self._synced > _SYNC_EVERY:
            self.sync()
        return len(line)

    def sync(self) -> None:
        os.fsync(self._file.fileno())
        self._synced = time.monotonic()

    def close(self) -> None:
        with self._file, contextlib.suppress(OSError):
            os.fsync(self._file.fileno())
