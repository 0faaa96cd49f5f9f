"""What the reports share: their templates, and pictures that live inside the page."""

import base64
import io
from dataclasses import dataclass

import jinja2
from PIL import Image


@dataclass(frozen=True)
class Plot:
    title: str
    columns: int
    panels: list[tuple[str, str]]  # for each, its words and its PNG in base64


def template(name: str) -> jinja2.Template:
    """One of this folder's. It escapes all that it is given."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("workbench.view", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["figure"] = _figure
    return environment.get_template(name)


def embedded(picture: Image.Image) -> str:
    """As a PNG in base64."""
    file = io.BytesIO()
    picture.save(file, "png", compress_level=3)
    return base64.b64encode(file.getvalue()).decode()


def _figure(value: float | None, digits: int = 4) -> str:
    """Rounded, and written out in full up to a million."""
    return "–" if value is None else f"{float(f'{value:.{digits}g}'):g}"
