"""Fits to simulated machines, whose true parameters are known."""

import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import workbench as wb
from benchmarks.fitting.machine import record
from benchmarks.tables import table
from workbench.fitting.logs.log import Log
from workbench.robot.model import Robot
from workbench.sim.conditions import Conditions
from workbench.verdict.linear.margins import margins_of
from workbench.verdict.linear.poses import poses_for
from workbench.verdict.plants import Corners

TERMS = ("rotor_inertia", "damping", "friction")
HIDDEN = Conditions(payload=2.0, delay=0.003, encoder_step=1e-4, encoder_noise=5e-5)


def worn(robot: Robot, rng: np.random.Generator) -> Robot:
    """Each rotor and each friction is off by a factor of its own, from 0.7 to 1.5."""
    joints = []
    for joint in robot.driven:
        rotor, viscous, coulomb = rng.uniform(0.7, 1.5, 3)
        factors = {"rotor_inertia": rotor, "damping": viscous}
        factors |= {"friction": coulomb, "reverse_friction": coulomb}
        joints.append(replace(joint, **{k: f * getattr(joint, k) for k, f in factors.items()}))
    return robot.with_joints(joints)


def miscast(robot: Robot, rng: np.random.Generator) -> Robot:
    """Each link's mass and inertia are off by about 20 %, and its centre by about 1 cm."""
    links = []
    for link in robot.links:
        factor, com = (
            np.exp(rng.normal(0, 0.2)),
            link.com + rng.normal(0, 0.01, 3) * bool(link.mass),
        )
        links.append(replace(link, mass=factor * link.mass, inertia=factor * link.inertia, com=com))
    return replace(robot, links=tuple(links))


def truth(machine: Robot, payload: float) -> dict[str, float]:
    values = {f"{term}.{j.name}": getattr(j, term) for j in machine.driven for term in TERMS}
    values |= {f"effort_offset.{joint.name}": 0.0 for joint in machine.driven}
    return values | {f"mass.{k.name}": k.mass for k in machine.links[1:]} | {"mass.tool": payload}


def recovery(seeds: int) -> None:
    puma = wb.load_robot("puma560")
    motion = wb.excite(puma, timestep=0.001).trajectory
    errors, covered = {}, {}
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        hidden = replace(
            HIDDEN, seed=seed, payload=rng.uniform(1, 2.5), delay=rng.uniform(0, 0.004)
        )
        machine = worn(puma, rng)
        log = record(machine, motion, hidden)
        result, true = wb.fit("puma560", log), truth(machine, hidden.payload)
        for name, found in result.parameters.items():
            term = name.partition(".")[0]
            if name == "mass.tool" or term in TERMS:
                kind = "payload" if term == "mass" else f"{term}, {found.status}"
                errors.setdefault(kind + " (%)", []).append(100 * abs(found.value / true[name] - 1))
        delays = {
            "commands and efforts": result,
            "reference and efforts": wb.fit("puma560", replace(log, command=None)),
            "commands alone": wb.fit("puma560", replace(log, effort=None, reference=None)),
        }
        for source, each in delays.items():
            miss = abs((each.delay.value if each.delay else 0) - hidden.delay)
            errors.setdefault(f"delay from {source} (ms)", []).append(1000 * miss)
        for name in ("encoder_step", "encoder_noise"):
            miss = result.robot.imperfections[name][0] / getattr(hidden, name) - 1
            errors.setdefault(f"{name} (%)", []).append(100 * abs(miss))

        machine = miscast(machine, rng)
        result = wb.fit("puma560", record(machine, motion, hidden))
        for name, value in truth(machine, hidden.payload).items():
            found, term = result.parameters[name], name.partition(".")[0]
            covered.setdefault(term, []).append(found.low <= value <= found.high)
    rows = [(name, float(np.median(each)), max(each)) for name, each in sorted(errors.items())]
    table(f"Errors over {seeds} machines", ["Parameter", "Median", "Worst"], rows)
    covered["all"] = [hit for hits in covered.values() for hit in hits]
    rows = [(name, len(each), 100 * float(np.mean(each))) for name, each in covered.items()]
    table(
        "95 % intervals, with wrong links too", ["Parameter", "Count", "Cover the truth (%)"], rows
    )


def tuning(folder: Path, seeds: int) -> None:
    """Robust tunings of the original and of the fit, each tried on the hidden machine."""
    puma = wb.load_robot("puma560")
    original = Path(wb.__file__).parents[1] / "models/puma560/puma560.urdf"
    machine = worn(puma, np.random.default_rng(0))
    log = record(machine, wb.excite(puma, timestep=0.001).trajectory, HIDDEN)
    fitted = wb.fit("puma560", replace(log, command=None), out=folder / "fitted.urdf").out
    wb.excite(puma, out=folder / "task.csv", duration=3, seed=1, budget=50)
    rows = []
    for feedforward in ("none", "dynamics"):
        for name, model in {"Original": original, "Fitted": fitted}.items():
            scenario = wb.load(model, feedforward=feedforward, trajectory=folder / "task.csv")
            costs, peaks = [], []
            for seed in range(seeds):
                out = folder / f"{feedforward}-{name}-{seed}"
                run = wb.tune(scenario, robust=True, seed=seed, out=out, workers=1, check=False)
                task = wb.Tracking(machine, scenario.task.trajectory, wb.controller("pid"))
                task.reference = scenario.task.reference  # with the model's feedforward
                costs.append(task.run(run.best_params, HIDDEN).cost)
                margins = margins_of(
                    task, run.best_params, HIDDEN, poses_for(task, Corners.of([HIDDEN])).bounding
                )
                peaks.append(margins.figures["sensitivity_peak"].max())
            rows.append([feedforward, name, min(costs), max(costs), min(peaks), max(peaks)])
    columns = ["Feedforward", "Tuned on", "Best ISE", "Worst ISE", "Best peak", "Worst peak"]
    table("On the hidden machine", columns, rows)


def speed(folder: Path) -> None:
    """A chain of seven joints at 1 kHz, from a CSV file with the reference, in CPU seconds."""
    parts = ['<robot name="chain"><link name="l0"/>']
    for i in range(1, 8):
        parts.append(
            f'<link name="l{i}"><inertial><origin xyz="0.02 0 0.1"/><mass value="{4 - i / 2}"/>'
            '<inertia ixx="0.02" iyy="0.02" izz="0.01" ixy="0" ixz="0" iyz="0"/></inertial></link>'
            f'<joint name="j{i}" type="revolute"><parent link="l{i - 1}"/><child link="l{i}"/>'
            f'<origin xyz="0 0 0.15"/><axis xyz="0 {1 - i % 2} {i % 2}"/>'
            '<limit lower="-2" upper="2" effort="100" velocity="3"/>'
            '<dynamics friction="1"/><drive rotor_inertia="0.1"/></joint>'
        )
    model = folder / "chain.urdf"
    model.write_text("".join(parts) + "</robot>")
    robot = wb.load_robot(model)
    log = record(robot, wb.excite(robot, duration=25, timestep=0.001, budget=20).trajectory, HIDDEN)
    rows = []
    for repeats in (1, 1, 10):  # the first pays for the imports
        _save(log, robot, repeats, folder / "log.csv")
        began = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            wb.fit(model, folder / "log.csv", out=folder / "fitted.urdf")
        rows.append([25 * repeats, time.process_time() - began])
    rows = [[*row, row[1] / rows[1][1]] for row in rows[1:]]
    table("Speed", ["Log (s)", "CPU time (s)", "Ratio"], rows)


def _save(log: Log, robot: Robot, repeats: int, path: Path) -> None:
    signals = np.tile(np.hstack([log.q, log.effort, log.reference]), (repeats, 1))
    names = [f"{signal}.{j.name}" for signal in ("q", "tau", "ref") for j in robot.driven]
    rows = np.column_stack([np.arange(len(signals)) * log.period, signals])
    np.savetxt(path, rows, "%.9g", ",", header=",".join(["t", *names]), comments="")
