"""The position servos that `servo=NAME` knows. Another one is one more entry in SERVOS."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

REGISTERS = ("P", "D", "I")


@dataclass(frozen=True)
class Family:
    """What the servos of one maker's series have in common."""

    registers: Mapping[str, str]  # LeRobot's name for each of REGISTERS
    largest: int  # that a register takes
    encoder_step: float  # rad


@dataclass(frozen=True)
class Servo:
    """A preset. `figures` are fields of `Drive`, which says what they mean."""

    family: Family
    source: str  # of the figures, as the end of a sentence
    usual: Mapping[str, int]  # the registers of a servo that nobody has tuned
    trusted: Mapping[str, tuple[int, int]]  # the range of each in which the figures hold
    reason: str  # for the end of P's range, as the end of a sentence
    figures: Mapping[str, float]


FEETECH_STS = Family(
    registers={"P": "P_Coefficient", "D": "D_Coefficient", "I": "I_Coefficient"},
    largest=254,
    encoder_step=2 * math.pi / 4096,
)
DYNAMIXEL_X = Family(
    registers={"P": "Position_P_Gain", "D": "Position_D_Gain", "I": "Position_I_Gain"},
    largest=16383,
    encoder_step=2 * math.pi / 4096,
)

_OSCILLATION = "real Feetech servos have oscillated from P = 24 upwards, which no model here shows"

# No log behind these had an I, nor the XL330's a D. Those scales are orders of magnitude, which
# only start a fit: `trusted` keeps a tuning from resting on them.
SERVOS = {
    "sts3215": Servo(
        family=FEETECH_STS,
        source="the model M3 that Duclusaud and Passault publish with BAM for the 7.4 V servo, "
        "with the STS3032's effect of D",
        usual={"P": 16, "D": 32, "I": 0},
        trusted={"P": (4, 20), "D": (0, 32), "I": (0, 0)},
        reason=_OSCILLATION,
        figures={
            "stall_torque": 3.70,
            "back_emf": 0.652,
            "p_scale": 0.202,
            "d_scale": 0.00091,
            "i_scale": 0.1,
            "dead_zone": 0.0015,
            "start_duty": 0.0,
            "goal_speed": 5.07,
            "goal_delay": 0.005,
            "rotor_inertia": 0.0235,
            "damping": 0.0315,
            "friction": 0.0556,
            "motor_friction": 0.212,
            "load_friction": 0.212,
        },
    ),
    "sts3032": Servo(
        family=FEETECH_STS,
        source="a fit to the 144 logs at 6 V in qua-robotics/bam",
        usual={"P": 16, "D": 32, "I": 0},
        trusted={"P": (4, 20), "D": (32, 32), "I": (0, 0)},
        reason=_OSCILLATION,
        figures={
            "stall_torque": 0.875,
            "back_emf": 0.0688,
            "p_scale": 0.178,
            "d_scale": 0.00091,
            "i_scale": 0.1,
            "dead_zone": 0.0024,
            "start_duty": 0.02,
            "goal_speed": 11.2,
            "goal_delay": 0.0,
            "rotor_inertia": 0.00102,
            "damping": 0.00245,
            "friction": 0.0028,
            "motor_friction": 0.447,
            "load_friction": 0.004,
        },
    ),
    "xl330": Servo(
        family=DYNAMIXEL_X,
        source="a fit to the 16 logs at 7.4 V in Rhoban/bam",
        usual={"P": 400, "D": 0, "I": 0},
        trusted={"P": (100, 800), "D": (0, 0), "I": (0, 0)},
        reason="the logs behind the preset go no higher",
        figures={
            "stall_torque": 0.629,
            "back_emf": 0.0379,
            "p_scale": 0.00321,
            "d_scale": 4.6e-5,
            "i_scale": 0.011,
            "dead_zone": 0.0015,
            "start_duty": 0.05,
            "goal_speed": 20.0,
            "goal_delay": 0.004,
            "rotor_inertia": 0.00178,
            "damping": 0.0058,
            "friction": 0.0082,
            "motor_friction": 0.265,
            "load_friction": 0.128,
        },
    ),
}
