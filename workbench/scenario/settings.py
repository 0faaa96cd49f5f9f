"""A scenario's settings are the keyword arguments of its `build` function."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError
from workbench.parameters import number

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


def declared(build: Callable[..., object]) -> dict[str, inspect.Parameter]:
    settings = dict(inspect.signature(build).parameters)
    for name, setting in settings.items():
        if setting.default is setting.empty:
            raise WorkbenchError(f"The setting {name!r} of the scenario needs a default value.")
    return settings


def converted(setting: inspect.Parameter, value: Any) -> Any:
    """`value`, which may be text from a command line, as the setting's type.

    That is its annotation, or else the type of its default.
    """
    kind = setting.annotation if setting.annotation is not setting.empty else type(setting.default)
    kinds = str(getattr(kind, "__name__", kind))
    if value is None and setting.default is None:
        return None
    if "Path" in kinds:
        return Path(value).expanduser().absolute()
    if "bool" in kinds:
        if str(value).lower() not in _TRUTH:
            raise WorkbenchError(f"{setting.name} must be true or false, not {value!r}.")
        return _TRUTH[str(value).lower()]
    if "str" in kinds or not ("float" in kinds or "int" in kinds):
        return value
    result = number(setting.name, value)
    if "float" in kinds or (setting.annotation is setting.empty and not result.is_integer()):
        return result
    if not result.is_integer():
        raise WorkbenchError(f"{setting.name} must be a whole number, not {value!r}.")
    return int(result)
