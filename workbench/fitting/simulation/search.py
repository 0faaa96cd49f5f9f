"""The stages in which a fit by simulation closes in: short pieces first, and then whole logs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Array
from workbench.fitting.simulation.contacts import without_contacts
from workbench.fitting.simulation.findings import Estimate
from workbench.fitting.simulation.replay import Replay
from workbench.fitting.simulation.solver import Solver
from workbench.fitting.simulation.takes import Take
from workbench.fitting.simulation.unknowns import OFFSET, SIZE, Unknowns

TIMESTEP = 0.001  # s: that of a tuning, with which a fit ends
_ROUGH_STEP, _CLOSE_STEP = 0.005, 0.0025  # s, for the stages before
_PIECE = 0.5  # s, too short for a poor guess to fall out of step with a swing
_RATE = 50.0  # Hz of readings
_NO_DELAY = 0.001  # s
_CLEAR = 0.4  # the most standard deviation that an offset may have left, of that at the start
_FACTORS = np.log(2.0) * np.array([-4, -3, -2, -1, 1, 2, 3, 4])


@dataclass(frozen=True, eq=False)
class Search:
    """`x` is the best guess so far, of which the `free` may change. `streamed` is a Replay's."""

    unknowns: Unknowns
    x: Array
    free: Array
    streamed: bool = False

    @classmethod
    def of(cls, unknowns: Unknowns) -> "Search":
        return cls(unknowns, np.zeros(len(unknowns.all)), np.ones(len(unknowns.all), bool))

    def roughly(self, takes: Sequence[Take]) -> "Search":
        """The figures that joints share, from far away."""
        solver = self._solver(takes, _ROUGH_STEP, _PIECE)
        x = self.x
        for field in SIZE, "stall_torque", "rotor_inertia":
            x = min([x, *self._scaled(x, field)], key=solver.cost)
        # Pieces that start against an obstacle would favour a servo that is too slow to leave it.
        takes = replace(self, x=x).free_of_contacts(takes)
        solver = self._solver(takes, _ROUGH_STEP, _PIECE)
        x = self._with_speed_limit_in_reach(x, takes)
        free = ~self.unknowns.are_own | self.unknowns.where(OFFSET)
        found = replace(self, x=solver.improved(x, free, iterations=10))
        if self.unknowns.values(found.x)["goal_delay"].min() > _NO_DELAY:
            return found
        # The joints run ahead of goals that are held, so the rows may only sample a faster stream.
        other = replace(found, streamed=True)._solver(takes, _ROUGH_STEP, _PIECE)
        x = other.improved(found.x, free, iterations=4)
        return replace(self, x=x, streamed=True) if other.cost(x) < solver.cost(found.x) else found

    def without_vague_offsets(self, takes: Sequence[Take]) -> "Search":
        """An offset changes the robot's shape, so it stays 0 unless the logs clearly show one."""
        solver = self._solver(self.free_of_contacts(takes))
        estimate = Estimate(self.unknowns, self.x, solver.information(self.x, self.free))
        is_unclear = (estimate.deviations > _CLEAR) | (np.abs(self.x) < 3 * estimate.deviations)
        is_vague = self.unknowns.where(OFFSET) & is_unclear
        return replace(self, x=self.x * ~is_vague, free=self.free & ~is_vague)

    def closely(self, takes: Sequence[Take]) -> "Search":
        solver = self._solver(self.free_of_contacts(takes))
        return replace(self, x=solver.improved(self.x, self.free, iterations=5))

    def finely(self, takes: Sequence[Take], iterations: int) -> "Search":
        """Longer steps of physics shift the delay and the rotors a little, alike for all joints."""
        solver = self._solver(self.free_of_contacts(takes), TIMESTEP)
        free = self.free & ~self.unknowns.are_own
        return replace(self, x=solver.improved(self.x, free, iterations)) if free.any() else self

    def estimate(self, takes: Sequence[Take]) -> Estimate:
        """An unknown of which the logs say less than its start does goes back to that start."""
        solver = self._solver(self.free_of_contacts(takes))
        information = solver.information(self.x, self.free)
        x, allowed = self.x, solver.cost(self.x) + 1
        for k in np.flatnonzero((information.diagonal() < 2) & (x != 0)):
            restored = np.where(np.arange(len(x)) == k, 0.0, x)
            if solver.cost(restored) <= allowed:
                x = restored
        return Estimate(self.unknowns, x, information)

    def free_of_contacts(self, takes: Sequence[Take]) -> list[Take]:
        robot, offsets = self.unknowns.model(self.x)
        free = [without_contacts(take, robot, offsets) for take in takes]
        return free if any(take.counts.any() for take in free) else list(takes)

    def _solver(
        self, takes: Sequence[Take], timestep: float = _CLOSE_STEP, piece: float = np.inf
    ) -> Solver:
        replay = Replay(takes, timestep, piece=piece, streamed=self.streamed, rate=_RATE)
        return Solver(self.unknowns, replay)

    def _scaled(self, x: Array, field: str) -> list[Array]:
        is_scaled = self.unknowns.where(field) & ~self.unknowns.are_own
        sigmas = np.array([each.sigma for each in self.unknowns.all])
        return [x + is_scaled * factor / sigmas for factor in _FACTORS if is_scaled.any()]

    def _with_speed_limit_in_reach(self, x: Array, takes: Sequence[Take]) -> Array:
        """A limit that no goal reaches has no slope, so it starts at what the joints have done."""
        speeds = np.concatenate([np.abs(np.gradient(take.q, take.t, axis=0)) for take in takes])
        fastest, x = max(np.quantile(speeds, 0.999, axis=0).max(), 1.0), x.copy()
        for k in np.flatnonzero(self.unknowns.where("goal_speed")):
            unknown = self.unknowns.all[k]
            start = self.unknowns.start.driven[unknown.joints[0]].goal_speed
            x[k] = np.log(fastest / start) / unknown.sigma if np.isfinite(start) else 0.0
        return x
