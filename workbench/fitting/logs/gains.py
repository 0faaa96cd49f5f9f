"""The settings P, D and I: the gains under which logs were recorded, where they do not say."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.errors import WorkbenchError
from workbench.fitting.logs.corrections import per_joint
from workbench.fitting.logs.log import Log
from workbench.robot.loading.settings import PerJoint

Gain = PerJoint | Sequence[float]  # or one for each log in turn, as the text "8,16,20"
Gains = tuple[tuple[str, tuple[float, ...]], ...]  # each that is given, with its joints' values


def gains_of_logs(given: Mapping[str, Gain | None], logs: int, joints: list[str]) -> list[Gains]:
    by_log: list[Gains] = [()] * logs
    for name, gain in given.items():
        if gain is not None:
            values = (
                per_joint(name, each, joints, math.nan) for each in _in_turn(name, gain, logs)
            )
            by_log = [(*gains, (name, tuple(x))) for gains, x in zip(by_log, values, strict=True)]
    return by_log


def with_gains(log: Log, gains: Gains) -> Log:
    """What the log's own columns say stands."""
    conditions = dict(log.conditions)
    for name, values in gains:
        logged = conditions.get(name, np.full(log.q.shape, np.nan))
        conditions[name] = np.where(np.isnan(logged), values, logged)
    return replace(log, conditions=conditions)


def _in_turn(name: str, gain: Gain, logs: int) -> Sequence[PerJoint]:
    if isinstance(gain, str):
        values: Sequence[PerJoint] = [gain] if ":" in gain else gain.split(",")
    else:
        values = list(gain) if isinstance(gain, Sequence) else [gain]
    if len(values) not in (1, logs):
        raise WorkbenchError(
            f"{name} has {len(values)} values for {logs} logs. Give one for all, one for each log "
            f"in turn (those to validate on last), or one for each joint, as {name}=JOINT:VALUE."
        )
    return list(values) * logs if len(values) == 1 else values
