"""The NC table's robust tuning beside the paper's: `python -m benchmarks.nc_table [SEEDS]`.

Each result is checked on 100 plants that no tuning saw, and then draws the path on the nominal
table and on the corner plants.
"""

import sys
import tempfile
import warnings

import workbench as wb
from benchmarks.tables import table
from workbench.tasks.running.simulation import simulate
from workbench.verdict.plants import Plants


def tuned(robust: bool, seed: int) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        run = wb.tune("nc-table", robust=robust, seed=seed, out=folder, check=False)
        verdict, scenario, params = wb.check(run), run.scenario(), run.best_params
    nominal = scenario.run(params).metrics
    corners = Plants.of(scenario).corners.all
    episodes = [simulate(scenario.task, params, plant, compiled=True) for plant in corners]
    return [
        "--robust" if robust else "the paper's",
        seed,
        "robust" if verdict.robust else "fragile",
        max(margins["sensitivity_peak"] for margins in verdict.margins.values()),
        1e6 * nominal["contour_error_rms"],
        1e6 * nominal["contour_error_max"],
        1e6 * max(episode.metrics["contour_error_max"] for episode in episodes),
        nominal["elapsed"],
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", wb.WorkbenchWarning)
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 5
    errors = ["RMS error (µm)", "Peak (µm)", "Peak on the corners (µm)"]
    table(
        "The NC table's contour error",
        ["Tuning", "Seed", "Verdict", "Sensitivity peak", *errors, "Elapsed (s)"],
        (tuned(*case) for case in [(False, 0), *((True, seed) for seed in range(seeds))]),
    )
