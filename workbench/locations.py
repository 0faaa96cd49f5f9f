"""Where the shipped models, scenarios and assets are, in a wheel and in a checkout."""

import site
import sysconfig
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

MODELS = DATA / "models"
SCENARIOS = DATA / "scenarios"
ASSETS = DATA / "assets"


def is_shipped(path: Path) -> bool:
    return any(path.is_relative_to(folder) for folder in (MODELS, SCENARIOS, ASSETS))


def is_installed(path: Path) -> bool:
    """Whether `path` belongs to Python, to a library or to this package, rather than to a user."""
    python = [sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    folders = [_PACKAGE, *(Path(each).resolve() for each in python)]
    return any(map(path.resolve().is_relative_to, folders))
