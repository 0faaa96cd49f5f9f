"""The motor of every robot: its effort is limited, lags its demand, and may fall with speed."""

import math

import numpy as np

from workbench.arrays import Array, Record, Records
from workbench.chain.block import Stage, records
from workbench.chain.equations import Equation, LinearModel
from workbench.jit import step_kernel
from workbench.sim.blocks.loop import Loop, LoopBlock
from workbench.sim.blocks.speed_loop import SpeedLoop


class Motor(LoopBlock):
    """Under current control it has its full effort up to its top speed: see `rotor.governed`.

    A speed loop sets only its voltage, so its effort then falls along a line to 0 at that speed.
    A position servo sets the voltage too: its demand is the effort that it has at a standstill.
    """

    stage = Stage.ACTUATOR

    @classmethod
    def is_in(cls, loop: Loop) -> bool:
        return True

    def __init__(self, loop: Loop) -> None:
        self._limit, lags = loop.of_joints("effort"), loop.of_joints("lag")
        self._back_emf = loop.of_joints("back_emf")
        self._no_load_speed = np.full(len(lags), math.inf)
        if SpeedLoop.is_in(loop):
            self._no_load_speed, lags = loop.of_joints("speed"), np.zeros(len(lags))
        #: The share of a new demand that it delivers within a step.
        self._share = np.array([-math.expm1(-loop.timestep / lag) if lag else 1.0 for lag in lags])

    def at_rest(self, signals: Records) -> Records:
        return records(
            signals,
            limit=self._limit,
            no_load_speed=self._no_load_speed,
            back_emf=self._back_emf,
            share=self._share,
            effort=signals["effort"],
        )

    @staticmethod
    @step_kernel
    def step(block: Record, signals: Record, table: Array) -> None:
        limit, speed = block.limit, signals.qd + signals.twist_rate
        if block.no_load_speed < math.inf:
            motoring = max(0.0, speed if signals.demand > 0 else -speed)
            limit *= max(0.0, 1 - motoring / block.no_load_speed)
        demand = min(max(signals.demand, -limit), limit) - block.back_emf * speed
        block.effort = block.share * demand + (1 - block.share) * block.effort
        signals.effort = block.effort if math.isfinite(signals.demand) else math.nan

    def linear_models(self) -> list[LinearModel]:
        braking = [-self._share * self._back_emf]
        numerators = {"demand": [self._share], "qd": braking, "twist_rate": braking}
        return [[Equation("effort", numerators, [1, self._share - 1])]]
