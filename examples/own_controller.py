"""A controller and a cost of your own: sliding-mode control of the PUMA, with a price on effort."""

import numpy as np

import workbench as wb


class SlidingMode:
    def parameters(self, setup):
        return [
            wb.Parameter("slope", 20, 2, 200, "1/s", log=True),
            wb.Parameter("layer", 1, 0.05, 20, "rad/s", log=True),
        ]

    def reset(self, params, setup):
        self.slope, self.layer, self.limit = params["slope"], params["layer"], setup.effort_limit

    def step(self, t, q, qd, ref):
        position, velocity, _, feedforward = ref
        surface = self.slope * (position - q) + velocity - qd
        return self.limit * np.tanh(surface / self.layer) + feedforward


def cost(trace, metrics):
    return {"error": metrics["rms_error"], "effort": 0.01 * metrics["effort"]}


def build(duration: float = 1.0):
    robot = wb.load_robot("puma560")
    return wb.Tracking(
        robot,
        wb.exercise(robot, duration=duration),
        SlidingMode(),
        feedforward="gravity",
        cost=cost,
        imperfections={"payload": (0, 2), "delay": (0, 0.003)},
    )


if __name__ == "__main__":
    wb.main(script=__file__)
