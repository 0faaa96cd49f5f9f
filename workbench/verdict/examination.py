"""One plant's part in a verdict. A worker examines it, and sends back small findings."""

from dataclasses import dataclass, field

from workbench.arrays import Array
from workbench.parameters import Params
from workbench.sim.conditions import Conditions
from workbench.tasks.running.capabilities import is_arm
from workbench.tasks.running.simulation import simulate
from workbench.tasks.task import Task
from workbench.verdict.faults import Fault
from workbench.verdict.gears.limit_cycles import cycle_faults
from workbench.verdict.limits import Limits
from workbench.verdict.linear.disk_margin import disk_margin
from workbench.verdict.linear.linear_loop import loops_at
from workbench.verdict.linear.margins import Margins, margins_of
from workbench.verdict.manoeuvres import Manoeuvre, manoeuvres_for
from workbench.verdict.plants import Corners
from workbench.verdict.rules import Rules

_DISK_POINTS = 160  # frequencies


@dataclass(frozen=True, eq=False)
class Examination:
    params: Params
    plant: Conditions
    corners: Corners
    limits: Limits
    compiled: bool  # whether whatever gives no reported cost may run in compiled code
    episode: bool = False  # run the task
    reports_cost: bool = False  # its cost is a result, and so comes from PyBullet
    manoeuvre: int | None = None  # which one to run, counting round and round
    long_hold: bool = False  # look for limit cycles
    margins_at: Array | None = None  # poses, for a loop that has margins


@dataclass
class Findings:
    plant: Conditions
    faults: list[Fault] = field(default_factory=list)
    harmless: list[Fault] = field(default_factory=list)  # too small to count
    cost: float | None = None  # of the task, if it ran and finished
    chatter: float | None = None
    rest: dict[str, Array] | None = None  # of the manoeuvre, if it ran and finished
    margins: Margins | None = None
    disk_margin: float | None = None  # of the light and the heavy plant, if it is stable


def examine(whole_task: Task, job: Examination) -> Findings:
    task, found = whole_task.for_search, Findings(job.plant)
    rules = Rules(task, job.params, job.plant, job.limits)
    if job.margins_at is not None:
        found.margins = margins_of(task, job.params, job.plant, job.margins_at)
        found.faults += rules.of_margins(found.margins)
        if job.plant in job.corners.extremes and not found.margins.unstable:
            loops = loops_at(task, job.plant, job.margins_at, _DISK_POINTS)
            found.disk_margin = disk_margin(loops, job.params)
            if not found.faults:  # a joint's own fault tells more
                found.faults += rules.of_disk_margin(found.disk_margin)
    if job.episode:
        episode = simulate(
            task, job.params, job.plant, compiled=job.compiled and not job.reports_cost
        )
        found.faults += rules.of_episode(episode, "in the task")
        if not episode.failure:
            found.cost, found.chatter = episode.cost, episode.metrics["chatter"]
            found.faults += rules.of_chatter(episode)
            if is_arm(task):
                found.faults += rules.of_following(episode, "in the task")
    if is_arm(task) and job.manoeuvre is not None:
        manoeuvres = manoeuvres_for(task, job.corners)
        _try(manoeuvres[job.manoeuvre % len(manoeuvres)], job, rules, found)
    if job.long_hold:
        for fault in cycle_faults(task, job.params, job.plant, job.limits, job.compiled):
            (found.faults if fault.severity > 1 else found.harmless).append(fault)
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
