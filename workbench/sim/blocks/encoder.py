"""An encoder: noisy and rounded positions, and velocities from their filtered differences."""

import math

import numpy as np

from workbench.arrays import Array, Record, Records
from workbench.chain.block import NO_TABLE, Stage, records
from workbench.chain.equations import Equation, LinearModel
from workbench.jit import step_kernel
from workbench.sim.blocks.loop import Loop, LoopBlock

_READINGS = 100_000  # after so many, the series of errors repeats


class Encoder(LoopBlock):
    stage = Stage.SENSOR

    @classmethod
    def is_in(cls, loop: Loop) -> bool:
        return loop.conditions.has_encoder

    def __init__(self, loop: Loop) -> None:
        self._conditions, self._period, self._steps = loop.conditions, loop.setup.dt, loop.steps
        lag = loop.conditions.velocity_filter
        #: The share of each new difference of positions in the measured velocity.
        self._share = -math.expm1(-self._period / lag) if lag else 1.0

    def at_rest(self, signals: Records) -> Records:
        return records(
            signals,
            resolution=self._conditions.encoder_step,
            share=self._share,
            period=self._period,
            readings=0,
            position=0,
            velocity=0,
        )

    def table(self, signals: Records) -> Array:
        """The noise, with a row for each reading."""
        if not self._conditions.encoder_noise:
            return NO_TABLE
        rng = np.random.default_rng([self._conditions.seed, 0])
        shape = min(self._steps, _READINGS), len(signals)
        return rng.normal(0, self._conditions.encoder_noise, shape)

    @staticmethod
    @step_kernel
    def step(block: Record, signals: Record, table: Array) -> None:
        reading = signals.q_measured
        if len(table):
            reading += table[int(block.readings) % len(table), signals.joint]
        if block.resolution:
            reading = np.rint(reading / block.resolution) * block.resolution
        if block.readings:
            difference = (reading - block.position) / block.period
            block.velocity += block.share * (difference - block.velocity)
        block.position = reading
        block.readings += 1
        signals.q_measured, signals.qd_measured = block.position, block.velocity

    def linear_models(self) -> list[LinearModel]:
        gain = self._share / self._period
        return [[Equation("qd_measured", {"q_measured": [gain, -gain]}, [1, self._share - 1])]]
