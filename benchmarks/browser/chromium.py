"""A page in the headless Chromium that is on PATH, worked by Playwright."""

import contextlib
import shutil
from collections.abc import Iterator

from playwright.sync_api import Locator, Page, ViewportSize, sync_playwright

_FLAGS = ["--enable-unsafe-swiftshader", "--disable-quic"]  # WebGL with no GPU
_SMALL: ViewportSize = {"width": 900, "height": 300}
_DRAW_ON_REQUEST = """
const gl = WebGL2RenderingContext.prototype;
for (const name of ["clear", "drawArrays", "drawElements", "drawElementsInstanced"]) {
    const draw = gl[name];
    gl[name] = function (...words) { if (window.draws) draw.apply(this, words); };
}"""


@contextlib.contextmanager
def paused_tab(url: str) -> Iterator[Page]:
    """Small and paused, and with a 3D view that is blank until `draw` is called.

    Without a GPU, drawing takes all the cores.
    """
    if not (program := shutil.which("chromium")):
        raise SystemExit("This needs chromium on PATH.")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=_FLAGS) as browser,
    ):
        tab = browser.new_page(viewport=_SMALL)
        tab.set_default_timeout(120_000)
        tab.add_init_script(_DRAW_ON_REQUEST)
        tab.goto(f"{url}/?fixedDpr=1")  # or viser draws coarsely, to keep up its frame rate
        tab.get_by_role("button", name="Pause").dispatch_event("click")
        tab.get_by_role("button", name="Play").wait_for()
        yield tab


def draw(tab: Page) -> None:
    tab.evaluate("window.draws = true")


def box(tab: Page, parameter: str) -> Locator:
    """The box in which a parameter's value is typed."""
    return tab.get_by_label(parameter, exact=True)


def scrubber_box(tab: Page) -> Locator:
    return tab.locator(".mantine-Slider-root + div input").first
