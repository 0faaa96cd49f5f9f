"""The commands that run and tune in simulation."""

from workbench.cli.arguments.shared import SCENARIO, Command, flag, limit, pairs, switch

COMMANDS: dict[str, Command] = {
    "list": (
        "List scenarios, controllers and optimisers, or a scenario's parameters and settings",
        "list puma560",
        "--set",
        {"scenario": flag(SCENARIO, "SCENARIO", nargs="?")},
    ),
    "run": (
        "Run one episode and print its cost and metrics",
        "run puma560 --set controller=pid --plot tracking.png",
        "scenario --params --set",
        {
            "--csv": flag("write the trace, a row a step", "FILE"),
            "--plot": flag("draw the task's main plot (.png, .svg or .pdf)", "FILE"),
            "--log": flag("compare with a machine's log of the same motion", "FILE"),
            "--gui": switch("play the episode in a window"),
        },
    ),
    "tune": (
        "Tune a scenario's parameters",
        "tune puma560 --budget 1000 --robust --require overshoot=10%",
        "scenario --optimizer --option --budget --seed --workers --out --set --scheduler "
        "--target --timeout --bare",
        {
            "--robust": switch("score each candidate on several imperfect machines"),
            "--robust-cost": {
                "help": "how to combine their costs (default: worst); implies --robust",
                "choices": ["worst", "mean"],
            },
            "--require": pairs(
                'a limit on a metric, such as settling_time=80ms or "phase_margin_deg>=45"', limit
            ),
            "--bounds": pairs("the range to search, such as kp=0:500 for every kp.JOINT"),
            "--engine": {
                "help": "auto (the default) searches in compiled code where it can",
                "choices": ["auto", "pybullet"],
                "default": "auto",
            },
        },
    ),
    "resume": (
        "Go on with an interrupted run, or extend a finished one",
        "resume runs/puma560-1 --budget 2000",
        "run --workers --scheduler --bare",
        {
            "--budget": flag("a new total number of evaluations", "N", int),
            "--retry": switch("send a machine its last trial again, which was aborted or failed"),
        },
    ),
    "check": (
        "Give a verdict on gains: their margins, and trials on machines that they never saw",
        "check my_arm.urdf --params gains.json --set delay=0:0.004",
        "subject --params --set --seed --workers",
        {
            "--plants": flag("how many machines (default: 100)", "N", int, default=100),
            "--require": pairs(
                'another limit, such as sensitivity_peak=1.6 or "phase_margin_deg>=45"', limit
            ),
            "--strict": switch("exit with 1 if the verdict is fragile"),
        },
    ),
    "compare": (
        "Compare optimisers on equal budgets over many seeds",
        "compare rastrigin --optimizers cma-es,pso,ga --set dimension=10 --set shift=0.3",
        "--workers --seed",
        {
            "problem": flag("a scenario, or a test function", "SCENARIO|FUNCTION"),
            "--optimizers": flag("their names", "A,B,…", required=True),
            "--seeds": flag("runs of each optimiser (default: 10)", "N", int, default=10),
            "--budget": flag("the evaluations of each run", "N", int),
            "--set": pairs("a scenario's setting, or a function's `dimension` or `shift`"),
            "--option": pairs("an optimiser's option, as in pso.population=40"),
            "--target": flag("the cost that counts as success", "COST", float),
            "--out": flag("the folder for the plot and the CSV files", "DIR"),
        },
    ),
    "export": (
        "Export a run's parameters for use on the real machine",
        "export runs/puma560-1 --format c --out gains.h",
        "run",
        {
            "--format": flag(
                "json (the default), ros2-control, c, mjcf, isaac-lab, lerobot for a servo's "
                "registers, or csv for a gait's period",
                "FORMAT",
                default="json",
            ),
            "--out": flag("a file to write (default: print it)", "FILE"),
        },
    ),
    "new": (
        "Write a scenario script for your robot, to edit",
        "new my_arm.urdf --out my_arm.py",
        "--set",
        {
            "robot": flag("a URDF, xacro or MJCF file", "ROBOT.urdf"),
            "--out": flag("the script (default: the robot's name, here)", "SCRIPT.py"),
        },
    ),
}
