"""Whether robust gains hold still: `python -m benchmarks.robust [SCENARIO [NAME=VALUE]…]`.

The hold is no part of the tuning or of the verdict. Each of 100 new plants starts at a new random
pose that the drives can bear, and is measured over the last of 4 s.
"""

import argparse
import tempfile
import warnings

import numpy as np

import workbench as wb
from benchmarks.tables import table
from workbench.robot.nominal import inverse_dynamics
from workbench.scenario.scenario import Scenario
from workbench.verdict.plants import Plants

DEFAULT = [
    ("puma560", {"controller": controller, "feedforward": feedforward})
    for feedforward in ("none", "dynamics")
    for controller in ("fuzzy", "pid")
]


def holds(scenario: Scenario, params: dict[str, float]) -> tuple[float, float]:
    """The worst swing of an effort, as a fraction of its limit, and the worst error."""
    task, rng = scenario.task, np.random.default_rng(7)
    robot, t = task.robot, wb.Trajectory.times(4, task.timestep)
    limits, last = np.array([joint.effort for joint in robot.driven]), t >= 3
    lower, upper = np.transpose([joint.span for joint in robot.driven])
    poses = lower + (upper - lower) * rng.uniform(0.05, 0.95, (2000, len(limits)))
    loads = np.abs(inverse_dynamics(robot, poses, 0 * poses, 0 * poses)) / limits
    swing = error = 0.0
    for plant, pose in zip(
        Plants.of(scenario).drawn(100, 7), poses[loads.max(axis=1) < 0.7], strict=False
    ):
        still = wb.Trajectory.through(t, pose + 0 * t[:, None])
        hold = wb.Tracking(robot, still, task.controller, feedforward=task.feedforward)
        episode = hold.run(params, plant, compiled=True)
        if episode.failure:
            return np.inf, np.inf
        swing = max(swing, (episode.trace.u[last].std(axis=0) / limits).max())
        error = max(error, np.abs(episode.trace.error[last]).mean(axis=0).max())
    return swing, error


def row(source: str, settings: dict[str, str], seed: int) -> list[object]:
    scenario = wb.load(source, **settings)
    with tempfile.TemporaryDirectory() as folder:
        run = wb.tune(scenario, robust=True, seed=seed, out=folder, check=False)
        verdict, params, cost = wb.check(run), run.best_params, run.best_cost
    peak = max(each["sensitivity_peak"] for each in verdict.margins.values())
    outcome = "robust" if verdict.robust else f"fragile ({len(verdict.reasons)})"
    name = " ".join([scenario.name, *map("=".join, settings.items())])
    return [name, seed, cost, verdict.cost_worst, peak, *holds(scenario, params), outcome]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.robust")
    parser.add_argument("words", nargs="*", help="a scenario and its settings (default: the PUMA)")
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    chosen = args.words and [(args.words[0], dict(each.split("=") for each in args.words[1:]))]
    warnings.simplefilter("ignore", wb.WorkbenchWarning)
    table(
        "Robust tunings",
        [
            "Scenario",
            "Seed",
            "Cost on the corners",
            "Worst of 100 unseen",
            "Peak",
            "Effort swing",
            "Error at rest",
            "Verdict",
        ],
        (row(*case, seed) for case in chosen or DEFAULT for seed in range(args.seeds)),
    )
