"""A controller whose step is a block of the chain, as each of ours is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from workbench.arrays import Array, Records
from workbench.chain.block import Block, signals_for
from workbench.chain.running import RunningChain, step_chain
from workbench.charts import Chart
from workbench.control.controller import Setup
from workbench.parameters import Parameter, Params


class Law(ABC):
    """It declares its `block`, from which come compiled episodes, margins and exports.

    `reset` and `step` run that block from Python, for a user's subclass or wrapper.
    """

    @abstractmethod
    def parameters(self, setup: Setup) -> Sequence[Parameter]: ...

    @abstractmethod
    def block(self, params: Params, setup: Setup) -> Block: ...

    def charts(self, params: Params) -> list[Chart]:
        return []

    def reset(self, params: Params, setup: Setup) -> None:
        self._block = self.block(params, setup)
        self.settle(signals_for(len(setup.joints)))

    def settle(self, signals: Records) -> None:
        """After `reset`: come to the rest at which the output is these signals' `command`."""
        at_rest = signals.copy()
        at_rest["effort"] = signals["command"]
        self._chain = RunningChain([self._block], at_rest)

    def step(self, t: float, q: Array, qd: Array, ref: Array) -> Array:
        step_chain(*self._chain.arguments, *(np.array(each, float) for each in (q, qd, ref)))
        return self._chain.signals["command"].copy()
