"""The commands that match a model to a real machine."""

from workbench.cli.arguments.shared import Command, flag, pairs

_ROBOT = flag("a URDF or xacro file, or a built-in model", "ROBOT")

COMMANDS: dict[str, Command] = {
    "excite": (
        "Write a motion to record on the real machine, from which a fit learns much",
        "excite my_arm.urdf --out motion.csv --set duration=30",
        "--seed",
        {
            "robot": _ROBOT,
            "--out": flag("the file to write", "MOTION.csv", required=True),
            "--set": pairs(
                "duration (s); the share of the limits: travel, speed or effort; "
                "servo=NAME; or sweep=1:100 (Hz), to show the gears' resonances"
            ),
            "--budget": flag(
                "the number of motions to try (default: 1000)", "N", int, default=1000
            ),
            "--optimizer": flag("see `workbench list` (default: pso)", "NAME", default="pso"),
        },
    ),
    "fit": (
        "Fit a model's masses, rotors, friction and delay to the real machine's logs",
        "fit my_arm.urdf log.csv --out fitted.urdf --validate other_log.csv",
        "",
        {
            "robot": _ROBOT,
            "logs": flag(
                "times, positions, and efforts or goals; or a LeRobot dataset", "LOG", nargs="+"
            ),
            "--out": flag(
                "the file to write: a URDF, or MJCF if it ends in .xml",
                "FITTED.urdf",
                required=True,
            ),
            "--validate": flag(
                "a log to judge the fit on; may be repeated (default: hold out the last quarter)",
                "LOG",
                action="append",
                default=[],
            ),
            "--set": pairs("a setting, such as only=payload,drives, servo=sts3215 or P=16"),
            "--report": flag("the report to write (default: FITTED.fit.html)", "FILE.html"),
        },
    ),
}
