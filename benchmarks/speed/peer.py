"""The tuning loop of both hand-written peers: CMA-ES on log gains, on every core.

FOLDER model|middle SEED TARGET    prints the evaluations that it took to reach the target
FOLDER GAINS                       prints the ISE of a JSON list of gains
"""

import json
import multiprocessing
import os
import sys
from collections.abc import Callable
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

DT = 0.001
FOLDER = Path(sys.argv[1])
PROBLEM = dict(np.load(FOLDER / "problem.npz"))


def main(episode: Callable[[np.ndarray], float]) -> None:
    if len(sys.argv) == 3:
        print(episode(np.array(json.loads(sys.argv[2]))))
    else:
        print(tune(episode, sys.argv[2], int(sys.argv[3]), float(sys.argv[4])))


def tune(episode: Callable[[np.ndarray], float], start: str, seed: int, target: float) -> int:
    lower, span = PROBLEM["lower"], PROBLEM["upper"] / PROBLEM["lower"]
    mean = np.log(PROBLEM["default"] / lower) / np.log(span) if start == "model" else 0.5 + 0 * span
    if episode(lower * span**mean) <= target:
        return 1

    from cmaes import CMA

    cma = CMA(mean, 0.15, bounds=np.tile([0.0, 1.0], (len(mean), 1)), seed=seed, population_size=14)
    evaluations = 1
    with multiprocessing.get_context("fork").Pool() as pool:
        while evaluations < 5000:
            points, costs = [cma.ask() for _ in range(cma.population_size)], []
            for cost in pool.imap(episode, [lower * span**point for point in points]):
                costs.append(cost)
                evaluations += 1
                if cost <= target:
                    return evaluations
            cma.tell(list(zip(points, costs, strict=True)))
    return evaluations
