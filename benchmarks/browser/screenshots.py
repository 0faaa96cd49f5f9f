"""Pictures of the page: python -m benchmarks.browser.screenshots FOLDER RUN|SCENARIO..."""

import sys
from collections.abc import Mapping
from pathlib import Path

import workbench as wb
from benchmarks.browser.chromium import box, draw, paused_tab, scrubber_box


def screenshot(
    subject: object,
    out: Path,
    factors: Mapping[str, float] | None = None,
    played: float = 0.6,
    size: tuple[int, int] = (1600, 900),
) -> None:
    """Save the page of anything that `wb.play` takes, when a share of the episode is `played`.

    `factors` move sliders: {"kp.joint2": 0.3} shows that gain at 0.3 times its value.
    """
    with wb.play(subject, port=0) as page, paused_tab(page.url) as tab:
        for name, factor in (factors or {}).items():
            box(tab, name).fill(f"{float(f'{factor * page.params[name]:.4g}'):f}")
            box(tab, name).blur()
        while factors and page.episode.params != page.params:
            tab.wait_for_timeout(100)
        scrubber_box(tab).fill(f"{played * page.episode.trace.t[-1]:.3f}")
        scrubber_box(tab).blur()
        for notice in tab.locator(".mantine-Notification-closeButton").all():
            notice.dispatch_event("click")  # viser says that there is no GPU
        tab.set_viewport_size({"width": size[0], "height": size[1]})
        tab.get_by_role("button", name="Play").focus()  # scrolls back to the top
        tab.wait_for_timeout(4000)  # for the camera to come to rest
        draw(tab)
        tab.wait_for_timeout(3000)  # a paused view is drawn once a second
        tab.screenshot(path=out)


if __name__ == "__main__":
    folder, *subjects = sys.argv[1:]
    for subject in subjects:
        screenshot(subject, Path(folder, f"{Path(subject).stem}.png"))
