"""The cell of each kind of result."""

import functools

import numpy as np

from workbench.charts import Chart, Line, Panel
from workbench.errors import WorkbenchError
from workbench.fitting.result import Fit
from workbench.runs.run import Run
from workbench.scenario.scenario import Scenario
from workbench.sim.conditions import IMPERFECTIONS
from workbench.tasks.episode import Episode
from workbench.tuning.check import warning_about
from workbench.verdict.linear.margins import MARGIN_UNITS
from workbench.verdict.verdict import HEADINGS, Verdict
from workbench.view.convergence import draw_convergence
from workbench.view.history import History
from workbench.view.notebook.cell import Cell, Picture, Table


def html_of(result: object) -> str:
    return cell_of(result).html()


@functools.singledispatch
def cell_of(result: object) -> Cell:
    raise NotImplementedError(f"{type(result).__name__} has no cell")


@cell_of.register
def _scenario(scenario: Scenario) -> Cell:
    values = scenario.defaults
    parameters = [(p.name, values[p.name], p.lower, p.upper, p.unit) for p in scenario.parameters]
    ranges = [(name, *ends, _unit(name)) for name, ends in scenario.imperfections.items()]
    return Cell(
        f"{scenario.name}: the cost is {scenario.task.cost_label}",
        tables=[
            Table("Parameters", ["Name", "Default", "From", "To", "Unit"], parameters),
            Table("Imperfections", ["Name", "From", "To", "Unit"], ranges),
        ],
    )


@cell_of.register
def _episode(episode: Episode) -> Cell:
    task = episode.task
    cell = Cell(f"{task.cost_label if task else 'cost'} = {episode.cost:.4g}")
    if episode.failure:
        cell.headline = f"The episode ended early: {episode.failure}"
    metrics = [(n, value, task.unit_of(n) if task else "") for n, value in episode.metrics.items()]
    cell.tables.append(Table("Metrics", ["Name", "Value", "Unit"], metrics))
    cell.tables.append(Table("Parameters", ["Name", "Value"], list(episode.params.items())))
    if task and len(episode.trace.t):
        cell.pictures.append(Picture.of(task.charts(episode)[0]))
    return cell


@cell_of.register
def _run(run: Run) -> Cell:
    """It reads the run's folder, and simulates nothing."""
    plan, trials = run.plan, f"{run.evaluations} trials by {run.plan.optimizer}"
    try:
        best = run.best()
    except WorkbenchError as error:
        return Cell(f"{run.name}: no result after {trials}", warnings=[str(error)])
    cell = Cell(f"{run.name}: {plan.cost_label} = {run.best_cost:.4g} after {trials}")
    if warning := warning_about(run):
        cell.warnings.append(warning)
    else:
        cell.notes.append("The verdict on these parameters is robust.")
    cell.notes.append(f"The run is stored in {run.path}.")

    parameters = [(p.name, p.default, best.params[p.name], p.unit) for p in plan.parameters]
    cell.tables.append(Table("Parameters", ["Name", "Before", "After", "Unit"], parameters))
    met = run.requirements_met()
    requirements = [
        (name, limit, best.outcome.metrics.get(name), "met" if met[name] else "not met")
        for name, limit in plan.limits_in_words()
    ]
    cell.tables.append(Table("Requirements", ["Metric", "Limit", "Reached", ""], requirements))
    if missed := [name for name in met if not met[name]]:
        cell.warnings.append(f"No candidate met every requirement: see {', '.join(missed)}.")
    draw = functools.partial(draw_convergence, History.of(run), plan)
    cell.pictures.append(Picture.drawn("The cost of each trial, and the best so far", draw))
    return cell


@cell_of.register
def _verdict(verdict: Verdict) -> Cell:
    cell = Cell(verdict.summary)
    cell.warnings = [f"{reason}." for reason in verdict.reasons]
    cell.notes = [f"Note: {note}." for note in verdict.notes]
    if verdict.assumptions:
        cell.notes.append(f"What it assumed. {'. '.join(verdict.assumptions)}.")
    cell.notes += [f"{line}." for line in verdict.distances]
    cell.tables.append(_joint_table(verdict))
    if verdict.sensitivity:
        rows = [(n, "fails" if cost is None else cost) for n, cost in verdict.sensitivity.items()]
        cell.tables.append(Table("What hurts most", ["Imperfection", "Worst cost alone"], rows))
    if costs := sorted(cost for cost in verdict.costs if cost is not None):
        line = Line("", np.arange(1, len(costs) + 1), np.array(costs), dots=len(costs) == 1)
        panel = Panel("", "plants, from the best to the worst (count)", "cost", [line])
        cell.pictures.append(Picture.of(Chart("costs", "The cost on each unseen plant", [panel])))
    return cell


@cell_of.register
def _fit(fit: Fit) -> Cell:
    before, after = map(fit.error_text, (fit.validation_before, fit.validation_after))
    cell = Cell(
        f"{fit.robot.name}: on data that the fit did not see, the error in the {fit.quantity} "
        f"goes from {before} to {after}",
        notes=list(fit.notes),
    )
    if fit.worse:
        cell.warnings.append("Worse than the original: do not use this fit.")
    errors = [
        (joint, *map(fit.error_text, fitted + validation))
        for joint, (fitted, validation) in fit.joint_errors().items()
    ]
    columns = ["Joint", "Fitted on: before", "after", "Validation: before", "after"]
    cell.tables.append(Table("Errors", columns, errors))
    findings = [
        (name, each.before, each.value, each.low, each.high, each.unit, each.status)
        for name, each in fit.parameters.items()
    ]
    columns = ["Name", "Before", "Fitted", "95 % interval: from", "to", "Unit", ""]
    cell.tables.append(Table("Parameters", columns, findings))
    cell.pictures = [Picture.of(section.chart) for section in fit.sections()]
    return cell


def _joint_table(verdict: Verdict) -> Table:
    figures = {
        joint: verdict.margins.get(joint, {}) | verdict.rest.get(joint, {})
        for joint in verdict.margins or verdict.rest
    }
    names = [name for name in HEADINGS if any(name in each for each in figures.values())]
    units = MARGIN_UNITS | {"rest_error": "rad or m", "effort_swing": "of the limit"}
    columns = [f"{HEADINGS[n]} ({units[n]})" if units.get(n) else HEADINGS[n] for n in names]
    rows = [(joint, *map(each.get, names)) for joint, each in figures.items()]
    return Table("Each joint at its worst", ["Joint", *columns], rows)


def _unit(imperfection: str) -> str:
    return IMPERFECTIONS[imperfection].metadata["unit"]
