"""Methods that tasks were released with, and that are now functions beside them."""

from workbench.tasks.running.capabilities import is_arm, tunes_gains
from workbench.tasks.running.loop import setup_for
from workbench.tasks.running.simulation import run_episode


class ReleasedMethods:
    run = run_episode
    setup = setup_for
    is_arm = property(is_arm)
    tunes_gains = property(tunes_gains)
