"""A page in the headless Chromium that is on PATH, worked by Playwright."""

import contextlib
import shutil
from collections.abc import Iterator

from playwright.sync_api import Locator, Page, ViewportSize, sync_playwright

_FLAGS = ["--enable-unsafe-swiftshader", "--disable-quic"]  # WebGL with no GPU
_SMALL: ViewportSize = {"width": 900, "height": 300}


@contextlib.contextmanager
def paused_tab(url: str, resolution: float = 1.0) -> Iterator[Page]:
    """Small and paused, since drawing without a GPU would take all the cores.

    The 3D view has `resolution` pixels for each of the page's. Left to itself, viser varies that.
    """
    if not (program := shutil.which("chromium")):
        raise SystemExit("This needs chromium on PATH.")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=_FLAGS) as browser,
    ):
        tab = browser.new_page(viewport=_SMALL)
        tab.set_default_timeout(120_000)
        tab.goto(f"{url}/?fixedDpr={resolution}")
        tab.get_by_role("button", name="Pause").dispatch_event("click")
        tab.get_by_role("button", name="Play").wait_for()
        yield tab


def box(tab: Page, parameter: str) -> Locator:
    """The box in which a parameter's value is typed."""
    return tab.get_by_label(parameter, exact=True)


def scrubber_box(tab: Page) -> Locator:
    return tab.locator(".mantine-Slider-root + div input").first
