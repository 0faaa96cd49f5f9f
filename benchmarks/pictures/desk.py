"""A folder in which commands are typed as a reader would, and the pictures that they leave."""

import base64
import hashlib
import html
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]


class Desk:
    """It looks like a clone. A command that has once succeeded here is not run again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        for name in ("examples", "models"):
            shutil.copytree(ROOT / name, folder / name, dirs_exist_ok=True)

    def type(self, command: str) -> None:
        done = self.folder / f".done-{hashlib.sha256(command.encode()).hexdigest()[:16]}"
        if done.exists():
            return
        print(f"$ {command}", flush=True)
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        environment = os.environ | {"PATH": path, "COLUMNS": "100"}
        subprocess.run(command, shell=True, check=True, cwd=self.folder, env=environment)
        done.touch()

    def follow_tutorial(self, until: str) -> None:
        """Type its commands in turn, up to the first that has `until` in it."""
        page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
        for block in re.findall(r"^```sh\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
            for command in block.replace("\\\n", "").splitlines():
                self.type(command)
                if until in command:
                    return
        raise SystemExit(f"No command in the tutorial has {until!r}.")

    def panels(self, report: str, words: str) -> list[Image.Image]:
        """A report's plots whose descriptions match the regular expression `words`."""
        page = (self.folder / report).read_text(encoding="utf-8")
        found = re.findall(r'<img alt="([^"]*)" src="data:image/png;base64,([^"]*)"', page)
        return [
            Image.open(io.BytesIO(base64.b64decode(png)))
            for description, png in found
            if re.search(words, html.unescape(description))
        ]

    def picture(self, name: str) -> Image.Image:
        return Image.open(self.folder / name)

    def top_of_page(self, name: str, width: int, height: int) -> Image.Image:
        """As Chromium shows it."""
        from playwright.sync_api import sync_playwright

        with (
            sync_playwright() as playwright,
            playwright.chromium.launch(executable_path=shutil.which("chromium")) as browser,
        ):
            tab = browser.new_page(viewport={"width": width, "height": height})
            tab.goto((self.folder / name).absolute().as_uri())
            return Image.open(io.BytesIO(tab.screenshot()))
