"""From a robot's file and logs of the real machine to a better file."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from workbench.errors import WorkbenchError, warn
from workbench.files import write_atomically
from workbench.fitting.effort_fit import fit_efforts
from workbench.fitting.logs.corrections import Corrections, Gravity, gravity_direction
from workbench.fitting.logs.gains import Gain, Gains, gains_of_logs, with_gains
from workbench.fitting.logs.log import Log
from workbench.fitting.logs.reading import log_of
from workbench.fitting.problem import Problem
from workbench.fitting.result import Fit
from workbench.fitting.simulation.position_fit import fit_positions
from workbench.fitting.writing.mjcf_file import fitted_mjcf
from workbench.fitting.writing.robot_file import RobotFile
from workbench.motion.joint_data import read_recordings
from workbench.robot.loading.settings import Names, PerJoint

Source = str | Path | Log


def fit(
    robot: str | Path,
    logs: Source | Iterable[Source],
    *,
    out: str | Path | None = None,
    validate: Source | Iterable[Source] = (),
    only: Names = "links,payload,drives",
    servo: PerJoint | None = None,
    P: Gain | None = None,
    D: Gain | None = None,
    I: Gain | None = None,  # noqa: E741 (the register's name)
    effort_scale: PerJoint | None = None,
    position_scale: PerJoint | None = None,
    zero: PerJoint | None = None,
    gravity: Gravity | None = None,
    cutoff: float | None = None,
    columns: str | None = None,
    diagnose: bool = True,
    joints: Names | None = None,
    passive: Names = (),
    tool: str | None = None,
    xacro_args: str | None = None,
    mass: float | None = None,
    progress: Callable[[int, int, str], None] | None = None,
) -> Fit:
    """Fit a URDF or xacro file, or a built-in model, to `logs`, and write the result to `out`.

    `validate` are logs to judge the fit on; without any, the last quarter of the motion is held out
    for that. `only` names what may change: links, payload, drives, or of the drives their rotors,
    friction, offsets or gears. `effort_scale` multiplies the logs' efforts, as for currents. `zero`
    is a joint's logged position where the model's is 0, and `position_scale` multiplies what is
    left. `gravity` is its direction in the root link, or "none" for efforts that leave it out.
    `cutoff` (Hz) is that of the filter. `diagnose` refuses logs that need one of these corrections.
    `columns` is as for a trajectory, and the rest are as for `load_robot`.

    Logs of goals and positions need no efforts. They are those of a position `servo`, or else of
    drives under a PD law. `P`, `D` and `I` are the servo's registers, or that law's gains in SI
    units, for logs that have no columns of them. A list has one value for each log in turn.
    """
    sources, others = _listed(logs), _listed(validate)
    if not sources:
        raise WorkbenchError("A fit needs at least one log.")
    down = gravity_direction(gravity)
    options = {"joints": joints, "passive": passive, "tool": tool, "mass": mass, "servo": servo}
    file = RobotFile(robot, down, xacro_args=xacro_args, **options)
    names = [joint.name for joint in file.as_logged().driven]
    gains = gains_of_logs({"P": P, "D": D, "I": I}, len(sources) + len(others), names)
    if out is not None:
        _check_out(Path(out), [file.path, *sources, *others])
    corrections = Corrections.of(
        names,
        gravity=down,
        zero=zero,
        position_scale=position_scale,
        effort_scale=effort_scale,
    )

    def read(sources: Sequence[Source], gains: Sequence[Gains]) -> list[Log]:
        """Files with the same gains are read together, since they may split one recording."""
        logs = []
        for own in dict.fromkeys(gains):
            alike = [source for source, its in zip(sources, gains, strict=True) if its == own]
            found = _read(alike, file, columns, has_scale=effort_scale is not None)
            logs += [with_gains(corrections.applied(log), own) for log in found]
        return logs

    progress = progress or (lambda *_: None)
    progress(0, 1, "reading")
    problem = Problem(
        file=file,
        logs=read(sources, gains[: len(sources)]),
        validation_logs=read(others, gains[len(sources) :]),
        corrections=corrections,
        only=only,
        cutoff=cutoff,
        diagnose=diagnose,
        progress=progress,
    )
    result = _method_for(problem, has_gains=P is not None)(problem)
    if out is None:
        return result
    text = file.fitted_text(result.robot, result.effort_offsets, Path(out))
    if Path(out).suffix.lower() != ".urdf":
        text = fitted_mjcf(file.path, text, Path(out))
    with write_atomically(out) as temporary:
        temporary.write_text(text, encoding="utf-8", newline=file.line_end)
    return replace(result, out=Path(out))


def _method_for(problem: Problem, has_gains: bool) -> Callable[[Problem], Fit]:
    has_only_goals = any(not log.has_efforts and log.reference is not None for log in problem.logs)
    if problem.file.robot.has_servos or has_gains or has_only_goals:
        return fit_positions
    return fit_efforts


def _read(
    sources: Sequence[Source], file: RobotFile, columns: str | None, has_scale: bool
) -> list[Log]:
    model = file.as_logged()
    passive = [joint.name for joint in file.robot.moving if joint.passive]
    logs = [source for source in sources if isinstance(source, Log)]
    paths = [source for source in sources if not isinstance(source, Log)]
    for data in read_recordings(paths, model, columns):
        logs.append(log_of(data, model, passive))
        if data.currents and not has_scale:
            warn(
                f"{data.name} has currents, taken as 1 N·m or N for each ampere. "
                "Give --set effort_scale=."
            )
    return logs


def _listed(sources: Source | Iterable[Source]) -> list[Source]:
    return [sources] if isinstance(sources, str | Path | Log) else list(sources)


def _check_out(out: Path, inputs: Sequence[Source]) -> None:
    for path in (Path(source) for source in inputs if not isinstance(source, Log)):
        if path.exists() and out.exists() and out.samefile(path):
            raise WorkbenchError(f"{out} is one of the fit's inputs. Write the result elsewhere.")
    if out.suffix.lower() not in (".urdf", ".xml"):
        raise WorkbenchError(f"End the name {out} with .urdf for a URDF, or with .xml for MJCF.")
