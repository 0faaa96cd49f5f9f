import numpy as np
import pytest
from scipy import signal

from workbench.motion.shapers import SHAPERS, Shaper

DT = 0.0005


def left(shaper, hertz, damping):
    """Of an oscillator's vibration after a step, as SciPy simulates it."""
    omega, t = 2 * np.pi * hertz, np.arange(2000) * DT
    memory = shaper.memory(DT)
    step = shaper.applied(np.append(np.zeros(memory), np.ones(len(t))), DT)
    system = signal.cont2discrete(([omega**2], [1, 2 * damping * omega, omega**2]), DT)
    plain, shaped = (signal.lfilter(system[0][0], system[1], u) - 1 for u in (1 + 0 * t, step))
    return np.abs(shaped[memory + 1 :]).max() / np.abs(plain).max()


@pytest.mark.parametrize("damping", [0, 0.1])
@pytest.mark.parametrize(("kind", "most"), [("zv", 1e-3), ("mzv", 1e-3), ("ei", 0.051)])
def test_a_shaper_cancels_the_vibration_that_it_is_designed_for(kind, most, damping):
    assert left(Shaper.of(kind, 11, damping), 11, damping) < most


def test_away_from_its_frequency_each_leaves_what_its_closed_form_says():
    angle = np.pi * 1.1  # of the vibration, in half a period of the design
    closed_forms = {
        "zv": np.cos(angle / 2),
        "mzv": (np.sqrt(2) + 2 * np.cos(0.75 * angle)) / (2 + np.sqrt(2)),
        "ei": 0.475 + 0.525 * np.cos(angle),
    }
    for kind in SHAPERS:
        ours = left(Shaper.of(kind, 10, 0), 11, 0)
        assert ours == pytest.approx(abs(closed_forms[kind]), abs=2e-3)
