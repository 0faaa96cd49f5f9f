"""workbench compare"""

import contextlib
import dataclasses
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from workbench.cli.output import progress_bar, say, table
from workbench.errors import WorkbenchError
from workbench.files import write_atomically
from workbench.runs.run import vacant_folder
from workbench.tuning.comparison.runner import Entrant, compare, load_problem
from workbench.tuning.comparison.standings import Comparison
from workbench.view.comparison_plot import plot_comparison


def main(args: Namespace) -> dict[str, Any]:
    entrants = _entrants(args.optimizers, dict(args.option))
    problem = load_problem(args.problem, **dict(args.set))
    folder = vacant_folder(args.out, f"compare-{problem.name}")
    with _reserved(folder / "convergence.png") as picture:
        with progress_bar("Runs") as advance:
            comparison = compare(
                problem,
                entrants,
                seeds=args.seeds,
                budget=args.budget,
                seed=args.seed,
                target=args.target,
                workers=args.workers,
                progress=advance,
            )
        _show(comparison)
        comparison.write_csv(folder)
        plot_comparison(comparison, picture)
    say(f"The curves and the CSV files are in {folder}")
    return {
        "problem": comparison.problem,
        "budget": comparison.budget,
        "seeds": list(comparison.seeds),
        "minimum": comparison.minimum,
        "target": comparison.target,
        "best": comparison.standings[0].optimizer,
        "optimizers": [
            dataclasses.asdict(row) | {"costs": comparison.costs(row.optimizer)}
            for row in comparison.standings
        ],
        "out": folder,
    }


@contextlib.contextmanager
def _reserved(path: Path) -> Iterator[Path]:
    """Learn before the runs that `path` cannot be written, and leave no empty folder behind."""
    missing = [folder for folder in path.parents if not folder.exists()]
    try:
        with write_atomically(path) as temporary:
            yield temporary
    finally:
        with contextlib.suppress(OSError):  # it holds results
            for folder in missing:
                folder.rmdir()


def _entrants(listed: str, options: dict[str, str]) -> list[Entrant]:
    """An option is written OPTIMISER.NAME, or just NAME to give it to every optimiser."""
    names = listed.replace(",", " ").split()
    own: dict[str, dict[str, str]] = {name: {} for name in ["", *names]}
    for key, value in options.items():
        owner, _, option = key.rpartition(".")
        if owner not in own:
            raise WorkbenchError(f"--option {key} is for {owner}, which is not in --optimizers.")
        own[owner][option] = value
    return [Entrant(name, own[""] | own[name]) for name in names]


def _show(comparison: Comparison) -> None:
    seeds, budget = len(comparison.seeds), comparison.budget
    known = "" if comparison.minimum is None else f" The minimum is {comparison.minimum:.7g}."
    say(f"{comparison.problem}: {seeds} seeds, {budget} evaluations each.{known}", "bold")
    table(
        ["Optimiser", "Median", "Q1", "Q3", "Success %", "To target", "p"],
        [
            (
                row.optimizer,
                row.median,
                row.lower_quartile,
                row.upper_quartile,
                round(100 * row.success_rate),
                row.evaluations_to_target and round(row.evaluations_to_target),
                row.p_value,
            )
            for row in comparison.standings
        ],
    )
    say(f"Success: a cost of {comparison.target:.7g} or less (see --target).")
    say("To target: the median evaluations of the runs that succeeded.")
    best, *others = comparison.standings
    if others:
        say(f"p: a rank test against {best.optimizer}; below 0.05, chance is an unlikely cause.")
