"""One plant's part in a verdict. A worker examines it, and sends back small findings."""

from dataclasses import dataclass, field

from workbench.arrays import Array
from workbench.parameters import Params
from workbench.sim.conditions import Conditions
from workbench.tasks.task import Task
from workbench.verdict.faults import Fault
from workbench.verdict.limits import Limits
from workbench.verdict.manoeuvres import Manoeuvre, manoeuvres_for
from workbench.verdict.margins import Margins, has_margins, margins_of
from workbench.verdict.plants import Corners
from workbench.verdict.rules import Rules


@dataclass(frozen=True)
class Examination:
    params: Params
    plant: Conditions
    corners: Corners
    limits: Limits
    compiled: bool  # whether whatever gives no reported cost may run in compiled code
    episode: bool = False  # run the task
    reports_cost: bool = False  # its cost is a result, and so comes from PyBullet
    manoeuvre: int | None = None  # which one to run, counting round and round
    margins: bool = False


@dataclass
class Findings:
    plant: Conditions
    faults: list[Fault] = field(default_factory=list)
    cost: float | None = None  # of the task, if it ran and finished
    chatter: float | None = None
    rest: dict[str, Array] | None = None  # of the manoeuvre, if it ran and finished
    margins: Margins | None = None


def examine(whole_task: Task, job: Examination) -> Findings:
    task, found = whole_task.for_search, Findings(job.plant)
    rules = Rules(task, job.plant, job.limits)
    if job.margins and has_margins(task, job.params):
        found.margins = margins_of(task, job.params, job.plant, job.corners)
        found.faults += rules.of_margins(found.margins)
    if job.episode:
        episode = task.run(job.params, job.plant, compiled=job.compiled and not job.reports_cost)
        found.faults += rules.of_episode(episode, "in the task")
        if not episode.failure:
            found.cost, found.chatter = episode.cost, episode.metrics["chatter"]
            found.faults += rules.of_chatter(episode)
            if task.is_arm:
                found.faults += rules.of_following(episode, "in the task")
    if task.is_arm and job.manoeuvre is not None:
        manoeuvres = manoeuvres_for(task, job.corners)
        _try(manoeuvres[job.manoeuvre % len(manoeuvres)], job, rules, found)
    return found


def _try(manoeuvre: Manoeuvre, job: Examination, rules: Rules, found: Findings) -> None:
    episode = manoeuvre.run(job.params, job.plant, job.compiled)
    found.faults += rules.of_episode(episode, f"in {manoeuvre.name}")
    if episode.failure:
        return
    if manoeuvre.is_followed:
        found.faults += rules.of_following(episode, f"in {manoeuvre.name}")
    rest = manoeuvre.at_rest(episode)
    still_moving = job.limits.excess("vibration", rest["vibration"]).max() > 1
    gently = job.limits.excess("effort_swing", rest["effort_swing"]).max() <= 1
    if still_moving and gently and manoeuvre.hold < manoeuvre.patient.hold:
        _try(manoeuvre.patient, job, rules, found)
    else:
        found.rest = rest
        found.faults += rules.of_rest(rest, manoeuvre.hertz_at_rest(episode), manoeuvre.name)
