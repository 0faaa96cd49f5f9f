"""What stands between a controller and its machine: encoders, a clock and a delay."""

import math
from collections.abc import Callable

import numpy as np

from workbench.arrays import Array
from workbench.jit import kernel
from workbench.sim.conditions import Conditions

ControlLaw = Callable[[float, Array, Array, Array], Array]  # (t, q, qd, ref) -> command


def through_electronics(
    law: ControlLaw, conditions: Conditions, shape: tuple[int, int], timestep: float
) -> ControlLaw:
    """`law` as the machine experiences it, to be called with the true state at every step.

    `shape` is (steps, driven joints). Under ideal conditions the result is `law` itself.
    """
    every = conditions.steps_per_update(timestep)
    if conditions.loop_gain != 1:
        law = _amplified(law, conditions.loop_gain)
    if conditions.has_encoder:
        law = _measured(law, conditions, shape, every * timestep)
    if every > 1:
        law = _sampled(law, every)
    if conditions.delay:
        law = _delayed(law, min(conditions.delay / timestep, shape[0]), shape[1])
    return law


def _amplified(law: ControlLaw, gain: float) -> ControlLaw:
    def amplified(t: float, q: Array, qd: Array, ref: Array) -> Array:
        feedforward = ref[-1]
        return feedforward + gain * (law(t, q, qd, ref) - feedforward)

    return amplified


def _measured(
    law: ControlLaw, conditions: Conditions, shape: tuple[int, int], period: float
) -> ControlLaw:
    noise = np.zeros(shape)
    if conditions.encoder_noise:
        noise = np.random.default_rng([conditions.seed, 0]).normal(
            0, conditions.encoder_noise, shape
        )
    samples = iter(noise)
    resolution, lag = conditions.encoder_step, conditions.velocity_filter
    response = -math.expm1(-period / lag) if lag else 1.0
    position, velocity = np.full(shape[1], math.nan), np.zeros(shape[1])

    def measured(t: float, q: Array, qd: Array, ref: Array) -> Array:
        _read_encoders(q, next(samples), resolution, response, period, position, velocity)
        return law(t, position, velocity, ref)

    return measured


@kernel
def _read_encoders(
    q: Array,
    noise: Array,
    resolution: float,
    response: float,
    period: float,
    position: Array,
    velocity: Array,
) -> None:
    """Update the measured `position`, and `velocity` as its low-pass filtered difference."""
    for i in range(len(q)):
        reading = q[i] + noise[i]
        if resolution:
            reading = np.rint(reading / resolution) * resolution
        if not math.isnan(position[i]):
            velocity[i] += response * ((reading - position[i]) / period - velocity[i])
        position[i] = reading


def _sampled(law: ControlLaw, every: int) -> ControlLaw:
    held, step = np.empty(0), 0

    def sampled(t: float, q: Array, qd: Array, ref: Array) -> Array:
        nonlocal held, step
        if step % every == 0:
            held = law(t, q, qd, ref)
        step += 1
        return held

    return sampled


def _delayed(law: ControlLaw, steps: float, joints: int) -> ControlLaw:
    line, output, step = np.zeros((int(steps) + 2, joints)), np.zeros(joints), 0

    def delayed(t: float, q: Array, qd: Array, ref: Array) -> Array:
        nonlocal step
        _shift(law(t, q, qd, ref), line, step, steps % 1, output)
        step += 1
        return output

    return delayed


@kernel
def _shift(command: Array, line: Array, step: int, fraction: float, output: Array) -> None:
    """A ring buffer. A command that arrives within a step acts for its share of that step."""
    size = len(line)
    for i in range(len(command)):
        line[step % size, i] = command[i]
        older, newer = line[(step + 1) % size, i], line[(step + 2) % size, i]
        output[i] = fraction * older + (1 - fraction) * newer
