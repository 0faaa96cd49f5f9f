"""Draw docs/pictures/NAME.png, and the README's animation. Two of them need Chromium."""

import argparse
import tempfile
from pathlib import Path

from PIL import Image

from benchmarks.pictures.animation import save_animation
from benchmarks.pictures.chain import draw_chain
from benchmarks.pictures.desk import ROOT, Desk
from workbench.view.plots import tiled


def tracking(desk: Desk) -> Image.Image:
    desk.follow_tutorial(until="tracking.png")
    whole = desk.picture("tracking.png")
    row = whole.height // 6  # one for each joint
    return whole.crop((0, 2 * row, whole.width, 4 * row))


def bode(desk: Desk) -> Image.Image:
    desk.follow_tutorial(until="check runs/arm")
    return tiled(desk.panels("runs/arm/report.html", "^joint1 loop"), columns=2)


def bode_fragile(desk: Desk) -> Image.Image:
    desk.follow_tutorial(until="runs/ideal")
    return tiled(desk.panels("runs/ideal/report.html", "^joint1 loop"), columns=2)


def report(desk: Desk) -> Image.Image:
    desk.follow_tutorial(until="check runs/arm")
    return desk.top_of_page("runs/arm/report.html", 1120, 560)


def servo_fit(desk: Desk) -> Image.Image:
    desk.follow_tutorial(until="servo_arm.py")
    return tiled(desk.panels("servo_arm/fitted.fit.html", "^shoulder_lift")[:2], columns=2)


def fit(desk: Desk) -> Image.Image:
    desk.type("workbench excite models/arm5/arm5.urdf --out motion.csv")
    desk.type(
        "workbench run models/arm5/arm5.urdf --set trajectory=motion.csv --set payload=1.5 "
        "--set friction_scale=1.4 --set delay=0.003 --set encoder_step=2e-5 --csv log.csv"
    )
    desk.type("workbench fit models/arm5/arm5.urdf log.csv --out fitted.urdf")
    return tiled(desk.panels("fitted.fit.html", "^joint[23]: (fit|valid|fric)"), columns=3)


def footfalls(desk: Desk) -> Image.Image:
    desk.type("workbench tune quadruped --budget 20 --out runs/quadruped")
    return tiled(desk.panels("runs/quadruped/report.html", "^Feet"), columns=2)


def shaper(desk: Desk) -> Image.Image:
    desk.type("workbench tune nc-table --set shaper=mzv --budget 20 --out runs/shaper")
    return tiled(desk.panels("runs/shaper/report.html", "^After a step|^It adds"), columns=2)


def browser(desk: Desk) -> Image.Image:
    from benchmarks.browser.screenshots import screenshot

    desk.type("workbench tune puma560 --robust --out runs/puma560")
    screenshot(desk.folder / "runs/puma560", desk.folder / "browser.png", {"GCE.joint2": 6})
    return desk.picture("browser.png")


PICTURES = {
    "chain": lambda desk: draw_chain(),
    "tracking": tracking,
    "bode-fragile": bode_fragile,
    "bode": bode,
    "report": report,
    "servo-fit": servo_fit,
    "fit": fit,
    "footfalls": footfalls,
    "shaper": shaper,
    "browser": browser,
}
NAMES = [*PICTURES, "animation"]


def draw(name: str, desk: Desk) -> Path:
    if name == "animation":
        out = ROOT / "assets" / "robots.gif"
        save_animation(out)
    else:
        out = ROOT / "docs" / "pictures" / f"{name}.png"
        picture = PICTURES[name](desk).convert("RGB")
        picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(out, optimize=True)
    return out


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.pictures", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}")
    parser.add_argument("--folder", type=Path, help="keep the runs here, and use them again")
    args = parser.parse_args()
    if unknown := set(args.names) - set(NAMES):
        parser.error(f"no picture is called {min(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        desk = Desk(args.folder or Path(scratch))
        for name in args.names or NAMES:
            out = draw(name, desk)
            print(f"{out.relative_to(ROOT)}: {out.stat().st_size / 1000:.0f} kB", flush=True)


if __name__ == "__main__":
    main()
