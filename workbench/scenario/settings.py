"""A scenario's settings are the keyword arguments of its `build` function.

An argument's annotation declares the setting's type, and `Annotated[float, "s"]` its unit too.
"""

import contextlib
import inspect
import typing
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePath
from types import UnionType
from typing import Annotated, Any, Literal, Union

from workbench.errors import WorkbenchError
from workbench.parameters import number

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Setting:
    name: str
    default: Any
    types: tuple[Any, ...]  # any of these
    unit: str = ""

    @classmethod
    def of(cls, function: Callable[..., object], name: str) -> "Setting":
        """Without an annotation it has its default's type, and a whole default takes fractions."""
        argument = inspect.signature(function).parameters[name]
        annotation = argument.annotation
        if isinstance(annotation, str):
            annotation = argument.empty
            with contextlib.suppress(NameError, TypeError):  # of a type that only a checker sees
                annotation = typing.get_type_hints(function, include_extras=True)[name]
        if annotation is argument.empty:
            kind = type(argument.default)
            return cls(name, argument.default, (int, float) if kind is int else (kind,))
        types, units = _members(annotation)
        return cls(name, argument.default, tuple(types), *units[:1])

    def converted(self, value: Any) -> Any:
        """`value`, which may be text from a command line, as the setting's type."""
        if value is None and self.default is None:
            return None
        if self._takes(PurePath):
            return Path(value).expanduser().absolute()
        if bool in self.types:
            if str(value).lower() not in _TRUTH:
                raise WorkbenchError(f"{self.name} must be true or false, not {value!r}.")
            return _TRUTH[str(value).lower()]
        if str in self.types or not (int in self.types or self._takes(float)):
            return value
        result = number(self.name, value)
        if int in self.types and result.is_integer():
            return int(result)
        if not self._takes(float):
            raise WorkbenchError(f"{self.name} must be a whole number, not {value!r}.")
        return result

    def _takes(self, kind: type) -> bool:
        return any(isinstance(each, type) and issubclass(each, kind) for each in self.types)


def declared(build: Callable[..., object]) -> dict[str, Setting]:
    for name, argument in inspect.signature(build).parameters.items():
        if argument.default is argument.empty:
            raise WorkbenchError(f"The setting {name!r} of the scenario needs a default value.")
    return {name: Setting.of(build, name) for name in inspect.signature(build).parameters}


def _members(annotation: Any) -> tuple[list[Any], list[str]]:
    """The plain types that an annotation allows, and any units that it gives."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        types, units = _members(arguments[0])
        return types, units + [each for each in arguments[1:] if isinstance(each, str)]
    if origin is Literal:
        return [type(each) for each in arguments], []
    if origin in (Union, UnionType):
        members = [_members(each) for each in arguments]
        return [t for types, _ in members for t in types], [
            u for _, units in members for u in units
        ]
    return [annotation], []
