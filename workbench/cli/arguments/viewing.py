"""The commands that show a result."""

from workbench.cli.arguments.shared import Command, flag, switch

COMMANDS: dict[str, Command] = {
    "play": (
        "Play an episode and adjust its parameters, in a window or a browser",
        "play runs/puma560-1 --browser",
        "subject --params --set",
        {
            "--browser": switch("serve a page with plots and margins; this needs no display"),
            "--port": flag("of the page (default: 8080, or a free one if that is taken)", "N", int),
        },
    ),
    "record": (
        "Record an episode as a video; this needs no display",
        "record runs/puma560-1 --out puma.mp4 --speed 0.25 --side-by-side",
        "subject --params --set --workers",
        {
            "--out": flag("the video", "FILE.mp4|.gif", required=True),
            "--fps": flag("frames a second (default: 30)", "N", float, default=30),
            "--size": flag("in pixels (default: 640x360)", "WxH", default="640x360"),
            "--speed": flag("below 1 for slow motion (default: 1)", "X", float, default=1),
            "--side-by-side": switch("show the untuned episode beside the tuned one"),
        },
    ),
    "report": (
        "Write a run's report: one HTML file that opens offline",
        "report runs/puma560-1",
        "run --workers",
        {
            "--out": flag("where to write it (default: report.html in the run)", "FILE"),
            "--no-video": switch("leave the video out, which is much quicker"),
        },
    ),
}
