"""A robot of position servos has no controller but their firmware."""

from workbench.control.controller import Controller
from workbench.control.firmware import Firmware
from workbench.control.pid import PID
from workbench.errors import WorkbenchError, listed
from workbench.robot.model import Robot


def controller_for(robot: Robot, asked: Controller) -> Controller:
    """The firmware is the servo's own PID, and takes the place of ours."""
    if not robot.has_servos:
        return asked
    if others := [joint.name for joint in robot.driven if not joint.is_servo]:
        raise WorkbenchError(
            f"Some joints are position servos, but not {listed(others)}. Give each one a servo "
            "with --set servo=JOINT:NAME, or drive only the servos with --set joints=A,B."
        )
    if type(asked) not in (PID, Firmware):
        raise WorkbenchError(
            f"A position servo runs its own PID loop, so it cannot run {type(asked).__name__}. "
            "Use --set controller=pid, or --set servo=none for motors that take a torque."
        )
    return Firmware()
