"""The blocks that may stand in a loop beside its law. Each file here is found by itself."""

import functools
import importlib
import pkgutil

from workbench.chain.block import Block
from workbench.control.controller import Setup
from workbench.errors import unknown
from workbench.parameters import Parameter
from workbench.sim.blocks.loop import Loop, LoopBlock


@functools.cache
def every_kind() -> list[type[LoopBlock]]:
    """In the order of their stages, and within a stage in the order of their files' names."""
    files = sorted(module.name for module in pkgutil.iter_modules(__path__))
    modules = [importlib.import_module(f"{__name__}.{file}") for file in files]
    kinds = [
        kind
        for module in modules
        for kind in vars(module).values()
        if isinstance(kind, type) and issubclass(kind, LoopBlock)
        if kind.__module__ == module.__name__ and not kind.__abstractmethods__
    ]
    return sorted(kinds, key=lambda kind: kind.stage)


def choices() -> dict[str, dict[str, type[LoopBlock]]]:
    """The blocks that `--set SETTING=NAME` adds, by setting and name."""
    settings: dict[str, dict[str, type[LoopBlock]]] = {}
    for kind in every_kind():
        if kind.chosen_by:
            setting, name = kind.chosen_by
            settings.setdefault(setting, {})[name] = kind
    return settings


def chosen(setting: str, names: object) -> list[type[LoopBlock]]:
    """The blocks that a setting's value names, as in "lowpass", "lowpass,notch" or "none"."""
    kinds = choices()[setting]
    listed = names if isinstance(names, list | tuple) else str(names or "").split(",")
    asked = {str(name).strip() for name in listed} - {"", "none"}
    if strangers := asked - kinds.keys():
        raise unknown(setting, min(strangers), [*kinds, "none"])
    return [kind for name, kind in kinds.items() if name in asked]


def parameters_of(added: tuple[type[LoopBlock], ...], setup: Setup) -> list[Parameter]:
    return [each for kind in added for each in kind.parameters(setup)]


def assemble(loop: Loop, law: Block | None) -> list[Block]:
    """The loop's chain, in order. Without a `law`, its place is left for a controller in Python."""
    blocks: list[Block] = [kind(loop) for kind in every_kind() if kind.is_in(loop)]
    return sorted([law, *blocks] if law else blocks, key=lambda block: block.stage)
