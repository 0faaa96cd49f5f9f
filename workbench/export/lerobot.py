"""The registers of position servos, with the lines of Python that write them through LeRobot."""

import json

from workbench.errors import WorkbenchError
from workbench.export.assumptions import Assumptions, task_of
from workbench.robot.servos import REGISTERS, SERVOS
from workbench.runs.run import Run

_NOTES = (
    "The names below are the robot's joints. Change any that LeRobot's motor does not share.",
    "LeRobot writes its own values each time it connects. So call write_registers(robot.bus) "
    "after every robot.connect(), while the arm rests: it goes limp for a moment.",
)
_PROGRAM = """\
{comment}
REGISTERS = {{
{rows}}}


def write_registers(bus):
    if strangers := sorted(REGISTERS.keys() - bus.motors.keys()):
        raise KeyError(f"The bus has no motor {{strangers}}. It has {{list(bus.motors)}}.")
    with bus.torque_disabled(list(REGISTERS)):
        for motor, values in REGISTERS.items():
            for register, value in values.items():
                bus.write(register, motor, value)
"""


def lerobot(run: Run, assumptions: Assumptions) -> str:
    """A module with REGISTERS, by motor and by LeRobot's name, and `write_registers(bus)`."""
    task = task_of(run)
    if not (task and task.robot.has_servos):
        raise WorkbenchError(
            "The lerobot format is for the registers of position servos, and this run tuned none. "
            "Tune with --set servo=NAME, or use --format json."
        )
    rows = []
    for joint in task.robot.driven:
        family = SERVOS[joint.servo].family
        values = {
            family.registers[r]: round(run.best_params[f"{r}.{joint.name}"]) for r in REGISTERS
        }
        if max(values.values()) > family.largest:
            raise WorkbenchError(f"A register of {joint.name} is above its top, {family.largest}.")
        rows.append(f"    {json.dumps(joint.name, ensure_ascii=False)}: {json.dumps(values)},\n")
    return _PROGRAM.format(comment=assumptions.comment("# ", _NOTES), rows="".join(rows))
