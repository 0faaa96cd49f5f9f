"""Everything that decides a tuning's trials. It is stored as run.json."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.errors import require_positive
from workbench.optimize import Optimizer, Space
from workbench.parameters import Parameter, number


@dataclass(frozen=True)
class Origin:
    """How to build a run's scenario again, and how to tell that it is still the same."""

    name: str
    source: str  # empty for a task that was made in memory
    settings: dict[str, Any]
    inputs: dict[str, str]  # the SHA-256 of each file that it was built from
    folder: str  # where the run was made, to find files that have moved along with it
    copies: dict[str, str] = field(default_factory=dict)  # where in the run each file's copy goes
    found: dict[str, str | None] = field(default_factory=dict)  # as by `workbench.inputs.located`
    pinned: list[str] = field(default_factory=list)  # the inputs that are read only where they lie


@dataclass(frozen=True)
class Restart:
    """Where the optimiser began afresh, since the trials before were made under earlier rules."""

    trial: int
    start: dict[str, float]
    horizon: int
    options: dict[str, Any]  # in place of the plan's
    must_ask: bool = False  # the earlier release may have handed out other parameters for `trial`


@dataclass(frozen=True)
class Program:
    """A user's program that makes one trial on the machine."""

    command: list[str]  # no shell sees it
    folder: str  # to run it in


@dataclass(frozen=True)
class Plan:
    parameters: tuple[Parameter, ...]  # the tuned ones; their defaults are the starting point
    optimizer: str
    budget: int
    horizon: int  # the first budget, which the optimiser's schedules keep when a run is extended
    seed: int
    options: dict[str, Any] = field(default_factory=dict)
    fixed: dict[str, float] = field(default_factory=dict)
    target: float | None = None
    timeout: float | None = None  # s for one trial
    cost_label: str = "cost"
    restart: Restart | None = None
    # For a simulated run:
    scenario: Origin | None = None
    plants: tuple[dict[str, Any], ...] = ()  # the fields of each plant's Conditions
    corners: tuple[dict[str, Any], ...] = ()  # likewise, for requirements on the loop
    robust: str | None = None  # "worst" or "mean"
    requirements: dict[str, float] = field(default_factory=dict)  # upper limits on metrics
    minimums: dict[str, float] = field(default_factory=dict)  # lower limits
    bounds: dict[str, list[float]] = field(default_factory=dict)  # as the user gave them
    engine: str = "auto"  # or "pybullet"
    # For real hardware, unless its costs are told by hand:
    program: Program | None = None
    hardware: dict[str, Any] = field(default_factory=dict)  # see workbench.tuning.hardware

    def __post_init__(self) -> None:
        if self.target is not None:
            number("target", self.target)
        if self.timeout is not None:
            require_positive(timeout=self.timeout)

    @property
    def start(self) -> dict[str, float]:
        return {parameter.name: parameter.default for parameter in self.parameters} | self.fixed

    @property
    def start_point(self) -> Array:
        """The start in the unit cube of the bounds, which is what the optimiser searches."""
        return np.array([parameter.fraction(parameter.default) for parameter in self.parameters])

    @property
    def may_compile(self) -> bool:
        """Unless the user asked for PyBullet alone."""
        return self.engine == "auto"

    @property
    def first_trial(self) -> int:
        """The number of the first trial that today's optimiser asks for."""
        return self.restart.trial if self.restart else 0

    def from_first_trial(self) -> "Plan":
        """The plan as that optimiser sees it."""
        if not (restart := self.restart):
            return self
        parameters = [
            dataclasses.replace(p, default=restart.start[p.name]) for p in self.parameters
        ]
        return dataclasses.replace(
            self,
            parameters=tuple(parameters),
            budget=max(1, self.budget - restart.trial),
            horizon=restart.horizon,
            seed=self.seed + restart.trial,
            options=self.options | restart.options,
            restart=None,
        )

    def limits_in_words(self) -> list[tuple[str, str]]:
        """Each requirement's metric, and its limit with its sense."""
        upper = [(name, f"≤ {limit:.4g}") for name, limit in self.requirements.items()]
        return upper + [(name, f"≥ {limit:.4g}") for name, limit in self.minimums.items()]

    def new_optimizer(self) -> Optimizer:
        start = self.start_point
        return Optimizer(
            self.optimizer,
            Space(np.zeros(len(start)), np.ones(len(start)), start=start),
            budget=self.budget,
            seed=self.seed,
            options=self.options,
            horizon=self.horizon,
        )

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Plan":
        known = {each.name for each in dataclasses.fields(cls)}
        values = {key: value for key, value in record.items() if key in known}
        values["parameters"] = tuple(Parameter(**each) for each in record["parameters"])
        values["scenario"] = record["scenario"] and Origin(**record["scenario"])
        values["program"] = record["program"] and Program(**record["program"])
        values["plants"] = tuple(record["plants"])
        values["corners"] = tuple(record["corners"])
        values["restart"] = record.get("restart") and Restart(**record["restart"])
        return cls(**values)
