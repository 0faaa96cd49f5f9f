"""Methods that tasks were released with, and that are now functions beside them."""

from workbench.tasks.capabilities import is_arm, tunes_gains
from workbench.tasks.loop import setup_for
from workbench.tasks.simulation import run_episode


class ReleasedMethods:
    run = run_episode
    setup = setup_for
    is_arm = property(is_arm)
    tunes_gains = property(tunes_gains)
