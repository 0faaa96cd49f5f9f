"""`--set` for a command whose settings are a function's keyword arguments."""

import inspect
from collections.abc import Callable, Collection, Iterable
from typing import Any

from workbench.errors import unknown
from workbench.scenario.settings import Setting


def keywords(
    function: Callable[..., object], given: Iterable[tuple[str, str]], but: Collection[str]
) -> dict[str, Any]:
    """The `given` texts in their arguments' types. Those named in `but` have flags of their own."""
    arguments = inspect.signature(function).parameters
    known = {k: each for k, each in arguments.items() if each.kind == each.KEYWORD_ONLY}
    known = {name: each for name, each in known.items() if name not in but}
    values = {}
    for name, text in given:
        if name not in known:
            raise unknown("setting", name, known)
        values[name] = Setting.of(function, name).converted(text)
    return values
