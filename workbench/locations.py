"""Where the shipped models, scenarios and assets are, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

MODELS = DATA / "models"
SCENARIOS = DATA / "scenarios"
ASSETS = DATA / "assets"
