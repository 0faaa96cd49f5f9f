"""Figures of the linear loop, with their gradients, from the blocks' linear models."""

from collections.abc import Sequence

import numpy as np

from workbench.arrays import Array
from workbench.tuning.sqp.coordinates import Coordinates
from workbench.verdict.linear.linear_loop import LinearLoop, LoopModel

_NEAR = 0.7  # of the limit: a lower peak cannot reach it within a step
_MOST = 4  # peaks of one joint in one model
_FLANK = 3  # frequencies from a joint's highest peak to a point on each of its flanks
_NUDGE = 1e-5
_SLOW = 0.5  # rad/s: about 1 / the time that a joint gets to come to rest


class LoopsAt:
    """The `loops` under the parameters at a `point`."""

    def __init__(self, loops: Sequence[LinearLoop], coordinates: Coordinates, point: Array) -> None:
        self._coordinates, self._loops = coordinates, loops
        nudged = coordinates.probes(point, np.full_like(point, _NUDGE))
        self._nudges = nudged - point
        self._params = [coordinates.params(each) for each in (point, *nudged)]
        self._models = {loop: loop.models(self._params[0]) for loop in loops}
        self._known: dict[object, Array] = {}

    def low_frequency_gain(self) -> tuple[Array, Array]:
        """The logarithm of each joint's gain on a slow error of position, and its gradient."""
        slow = self._loops[0].frequencies.searchsorted(_SLOW)
        flattest_on_position = self._responses(self._loops[0])[-1, :, 0]
        gain, *neighbours = np.log(np.abs(flattest_on_position[..., slow]) + 1e-300)
        return gain, self._coordinates.slopes(self._nudges, neighbours - gain)

    def peaks(self, limit: float) -> tuple[Array, Array, Array]:
        """For each high peak of sensitivity: log(its height / limit), the gradient, its joint."""
        found = []
        for loop, models in self._models.items():
            for model, (response, *nudged) in zip(models, self._responses(loop), strict=True):
                where, heights = _peaks(model.sensitivity(), _NEAR * limit)
                by_joint = _log_changes(model, response, nudged - response, *where)
                gradients = self._coordinates.slopes(self._nudges, by_joint).sum(axis=1)
                found.append((heights - np.log(limit), gradients, where[1]))
        excess, gradients, joints = (np.concatenate(each) for each in zip(*found, strict=True))
        return excess, gradients, joints

    def _responses(self, loop: LinearLoop) -> Array:
        """The controller's: (models, the point and then each nudge, 2, joints, frequencies)."""
        key = loop.setup, loop.frequencies.tobytes(), len(self._models[loop])
        if key not in self._known:  # plants that differ in their mechanics alone share them
            responses = [[m.controller_response() for m in loop.models(p)] for p in self._params]
            self._known[key] = np.swapaxes(responses, 0, 1)
        return self._known[key]


def _peaks(sensitivity: Array, lowest: float) -> tuple[tuple[Array, Array, Array], Array]:
    """Their poses, joints and frequencies, and the logarithms of their heights.

    A peak lies between two frequencies, so its height is that of a parabola through three.
    """
    size = np.log(np.abs(sensitivity))
    padded = np.pad(size, [(0, 0), (0, 0), (1, 1)], "reflect")
    before, after = padded[..., :-2], padded[..., 2:]
    where = np.nonzero((size >= before) & (size > after) & (size > np.log(lowest)))
    bend = before[where] + after[where] - 2 * size[where]
    heights = size[where] - (after[where] - before[where]) ** 2 / (8 * bend)
    order = np.lexsort([-heights, where[1]])
    ranks = np.arange(len(order)) - where[1][order].searchsorted(where[1][order])
    kept = order[ranks < _MOST]
    # A broad peak moves as the gains do, so the flanks of each joint's highest are held too.
    top = order[ranks == 0]
    flanks = (where[2][top] + _FLANK * np.array([[-2], [-1], [1], [2]])).clip(0, size.shape[-1] - 1)
    beside = np.tile(where[0][top], 4), np.tile(where[1][top], 4), flanks.ravel()
    poses, joints, places = (np.append(x[kept], y) for x, y in zip(where, beside, strict=True))
    return (poses, joints, places), np.append(heights[kept], size[beside])


def _log_changes(
    model: LoopModel, response: Array, changes: Array, pose: Array, joint: Array, frequency: Array
) -> Array:
    """How log |Sᵢᵢ| at each peak follows each change of joint j's controller: (changes, peaks, j).

    With S = (I + C·P)⁻¹ and a diagonal C, dSᵢᵢ = −Sᵢⱼ·dCⱼ·(P·S)ⱼᵢ. C and P each have a part for
    position and one for velocity.
    """
    plant = np.array([part[pose, :, :, frequency] for part in model.arm.response])
    loop_gain = np.einsum("rjk,rkjl->kjl", response[..., frequency], plant)
    sensitivity = np.linalg.inv(np.eye(loop_gain.shape[-1]) + loop_gain)
    peaks = np.arange(len(joint))
    row, column = sensitivity[peaks, joint], sensitivity[peaks, :, joint]
    moved = np.einsum("rkjl,kl->rkj", plant, column)
    change = -row * np.einsum("crjk,rkj->ckj", changes[..., frequency], moved)
    return (change / row[peaks, joint, None]).real
