"""Heavy libraries that are installed only on request, and imported only when they are used."""

import importlib
from types import ModuleType

from workbench.errors import WorkbenchError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say which extra installs it. `purpose` starts that sentence."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise WorkbenchError(
            f"{purpose} needs {error.name}, which is not installed. "
            f"In workbench's folder, run: pip install '.[{extra}]'"
        ) from None
