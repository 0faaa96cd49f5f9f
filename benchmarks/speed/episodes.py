"""An episode against PyBullet alone, and two workers against one."""

from pathlib import Path

import numpy as np

import workbench as wb
from benchmarks.tables import table
from benchmarks.timing import timed
from workbench.scenario.scenario import Scenario
from workbench.sim.floor.crawler import Crawler
from workbench.sim.world import World, pybullet


def bare_loop(scenario: Scenario, iterations: int | None) -> float:
    """Seconds to read the joints, command them and step, for the same body and as many steps."""
    reference = scenario.task.reference(scenario.defaults)
    plant = scenario.task.plant(reference, scenario.conditions)
    body, joints, client = (getattr(plant, name) for name in ("body", "joints", "client"))
    if iterations:
        pybullet.setPhysicsEngineParameter(numSolverIterations=iterations, physicsClientId=client)
    control, zeros = pybullet.setJointMotorControlArray, [0.0] * len(joints)
    servos, limits = joints[: len(plant.q)], [joint.effort for joint in scenario.task.robot.driven]

    def torques() -> None:
        for _ in range(len(reference)):
            pybullet.getJointStates(body, joints, client)
            control(body, joints, pybullet.TORQUE_CONTROL, forces=zeros, physicsClientId=client)
            pybullet.stepSimulation(client)

    def speeds(commands: list[list[float]]) -> None:
        for command in commands:
            pybullet.getJointStates(body, joints, client)
            control(
                body,
                servos,
                pybullet.VELOCITY_CONTROL,
                targetVelocities=command,
                forces=limits,
                physicsClientId=client,
            )
            pybullet.stepSimulation(client)

    seconds = (
        timed(speeds, reference[:, 1].tolist()) if isinstance(plant, Crawler) else timed(torques)
    )[0]
    World.of_this_thread().reset(scenario.task.timestep)
    return seconds


def against_bare_pybullet(folder: Path, repeats: int) -> None:
    rows = []
    for name in ("puma560", "snake", "arm5", "nc-table"):
        scenario, times = wb.load(name), []
        for _ in range(3 * repeats):
            steps = len(scenario.run().trace.t)  # builds the body, as a tuning's first episode does
            times.append(
                [timed(scenario.run)[0], bare_loop(scenario, 50), bare_loop(scenario, None)]
            )
        ours, usual, alike = np.transpose(times)
        rows.append(
            [name, steps, 1000 * np.median(ours), np.median(ours / usual), np.median(ours / alike)]
        )
    table(
        "An episode against the bare PyBullet loop",
        ["Robot", "Steps", "Episode (ms)", "÷ bare loop", "÷ bare loop with our solver settings"],
        rows,
    )


def two_workers(folder: Path, repeats: int) -> None:
    rows = []
    for name, budget in ("puma560", 1000), ("snake", 40), ("nc-table", 400), ("arm5", 100):
        scenario = wb.load(name)
        scenario.run()
        one, two = np.transpose(
            [
                [
                    timed(
                        wb.tune,
                        scenario,
                        budget=budget,
                        seed=seed,
                        workers=n,
                        out=folder / f"{name}-{seed}-{n}",
                        check=False,
                    )[0]
                    for n in (1, 2)
                ]
                for seed in range(repeats)
            ]
        )
        rows.append([name, budget, np.median(one), np.median(two), np.median(one / two)])
    table(
        "Two workers against one",
        ["Robot", "Evaluations", "One worker (s)", "Two (s)", "Speed-up"],
        rows,
    )
