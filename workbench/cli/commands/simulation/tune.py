"""workbench tune"""

from argparse import Namespace
from typing import Any

from workbench.cli.commands.simulation.resume import finish
from workbench.cli.output import say
from workbench.scenario.rotors import for_robust_tuning
from workbench.scenario.scenario import load
from workbench.tuning.planning import obstacle_to_sqp, plan_tuning
from workbench.tuning.tune import start_run
from workbench.workers.launch import check_resources


def main(args: Namespace) -> dict[str, Any]:
    scenario = load(args.scenario, **dict(args.set))
    if args.robust or args.robust_cost:
        scenario = for_robust_tuning(scenario)
    for line in scenario.task.description():
        say(line)
    plan = plan_tuning(
        scenario,
        args.optimizer,
        args.budget,
        args.seed,
        options=dict(args.option),
        robust=args.robust_cost or args.robust,
        require=args.require,
        target=args.target,
        timeout=args.timeout,
        bounds=dict(args.bounds),
        engine=args.engine,
    )
    obstacle = obstacle_to_sqp(scenario.task, plan.parameters)
    if plan.robust and obstacle and not args.optimizer:
        say(f"Searching with CMA-ES rather than sqp, since {obstacle}.")
    check_resources(args.workers, args.timeout)
    return finish(
        start_run(scenario, plan, args.out), None, args.workers, args.scheduler, args.bare
    )
