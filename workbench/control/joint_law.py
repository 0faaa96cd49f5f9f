"""The one kernel behind PID, PD, the cascade and fuzzy PD+I: each joint has a loop of its own."""

import functools
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.arrays import Array, Record, Records
from workbench.chain.block import NO_TABLE, Block, Stage, records
from workbench.chain.c_code import CCode
from workbench.chain.equations import Equation, LinearModel
from workbench.control.controller import Setup
from workbench.control.law import Law
from workbench.control.surface import c_look_up, look_up
from workbench.jit import step_kernel
from workbench.parameters import Params

_C = """\
const double error = q_ref[i] - q_measured, change = qd_ref[i] - qd_measured;
const double feedback = {feedback};
const double growth = {integrand} * WORKBENCH_DT;
command = feedback + ahead + state->integral[i] + growth;
if ((command >= -limit && command <= limit) || command * growth < 0.0) /* anti-windup */
    state->integral[i] += growth;
command = command < -limit ? -limit : command > limit ? limit : command;"""


class LinearGains(NamedTuple):
    """u = kp·e + kd·ė + ∫(ki·e + kv·ė) dt. Each gain has a place for each driven joint."""

    kp: Array
    ki: Array
    kd: Array
    kv: Array


class JointLaw(Law):
    """A law with limited effort and anti-windup, which a subclass gives by its `gains`."""

    @abstractmethod
    def gains(self, params: Params, setup: Setup) -> LinearGains: ...

    def shaping(self, params: Params, setup: Setup) -> tuple[Array, Array]:
        """A surface f and each joint's scale, to have scale·f(kp·e, kd·ė) for kp·e + kd·ė."""
        return NO_TABLE, np.ones(len(setup.joints))

    def command_limits(self, setup: Setup) -> Array:
        return setup.effort_limit

    def linearised(self, params: Params, setup: Setup) -> list[LinearGains]:
        """The linear laws between which it acts, the steepest first."""
        return [self.gains(params, setup)]

    def block(self, params: Params, setup: Setup) -> "JointLawBlock":
        surface, scale = self.shaping(params, setup)
        return JointLawBlock(
            self.gains(params, setup),
            self.command_limits(setup),
            setup.dt,
            slopes=functools.partial(self.linearised, params, setup),
            surface=surface,
            scale=scale,
        )


@dataclass(frozen=True, eq=False)
class JointLawBlock(Block):
    """u = kp·e + kd·ė + ∫(ki·e + kv·ė) dt, or with scale·surface(kp·e, kd·ė) for the first two."""

    gains: LinearGains
    limit: Array
    period: float  # s
    slopes: Callable[[], list[LinearGains]]  # worked out only for margins
    surface: Array  # empty for a linear law
    scale: Array

    stage = Stage.LAW

    def at_rest(self, signals: Records) -> Records:
        load = signals["command"] - signals["feedforward"]
        return records(
            signals,
            **self.gains._asdict(),
            scale=self.scale,
            limit=self.limit,
            period=self.period,
            integral=np.where(_integrates(self.gains), load, 0.0),
        )

    def table(self, signals: Records) -> Array:
        return self.surface

    @staticmethod
    @step_kernel
    def step(block: Record, signals: Record, table: Array) -> None:
        """The integral does not grow into saturation."""
        error, change = signals.q_ref - signals.q_measured, signals.qd_ref - signals.qd_measured
        if len(table):
            feedback = block.scale * look_up(table, block.kp * error, block.kd * change)
        else:
            feedback = block.kp * error + block.kd * change
        growth = (block.ki * error + block.kv * change) * block.period
        command = feedback + signals.feedforward + block.integral + growth
        if abs(command) <= block.limit or command * growth < 0:
            block.integral += growth
        signals.command = min(max(command, -block.limit), block.limit)

    def linear_models(self) -> list[LinearModel]:
        return [[pid_equation(gains, self.period)] for gains in self.slopes()]

    def c_code(self) -> CCode:
        kp, ki, kd, kv = self.gains
        constants = {"kp": kp, "ki": ki, "kd": kd}
        feedback = "workbench_kp[i] * error + workbench_kd[i] * change"
        integrand = "workbench_ki[i] * error"
        definitions = ""
        if len(self.surface):
            gie = np.divide(ki, self.scale, out=np.zeros_like(ki), where=self.scale != 0)
            constants = {"GE": kp, "GCE": kd, "GIE": gie, "GU": self.scale}
            feedback = (
                "workbench_GU[i]\n"
                "    * workbench_fuzzy(workbench_GE[i] * error, workbench_GCE[i] * change)"
            )
            integrand = "workbench_GU[i] * workbench_GIE[i] * error"
            definitions = c_look_up(self.surface)
        elif kv.any():  # a cascade, multiplied out
            constants["kv"] = kv
            integrand = f"({integrand} + workbench_kv[i] * change)"
        statements = _C.format(feedback=feedback, integrand=integrand)
        states = {"integral": "the integral term, as an effort"}
        return CCode(statements, constants, states, definitions)


def _integrates(gains: LinearGains) -> Array:
    return (gains.ki != 0) | (gains.kv != 0)


def pid_equation(gains: LinearGains, period: float) -> Equation:
    """A joint has an integral only if it has a gain for one: an idle one would be a pole at 1."""
    memory = _integrates(gains).astype(float)
    numerators = {
        "q_measured": [-gains.kp - gains.ki * period, memory * gains.kp],
        "qd_measured": [-gains.kd - gains.kv * period, memory * gains.kd],
    }
    return Equation("command", numerators, [1, -memory])
