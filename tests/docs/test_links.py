"""Every link, anchor and picture of the README and the manual leads somewhere."""

import re
from collections import Counter
from pathlib import Path

import pytest
from PIL import Image

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    """Without the blocks of code, where a comment looks like a heading."""
    text = page.read_text(encoding="utf-8")
    return re.sub(r"^ *```.*?^ *```", "", text, flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """As GitHub names them: a repeated heading gets a number."""
    seen, found = Counter(), set()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        words = re.sub(r"\]\([^)]*\)", "", heading)
        name = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
        found.add(f"{name}-{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return found


def links(page):
    """The file and the anchor of each link that stays within the project."""
    for target in re.findall(r"\]\(([^)]*)\)", re.sub(r"`[^`]*`", "", prose(page))):
        if not re.match(r"https?://", target):
            path, _, anchor = target.partition("#")
            yield ((page.parent / path).resolve() if path else page), anchor


def broken_links(page):
    return [
        f"{path.name}#{anchor}".rstrip("#")
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_holds(page):
    assert broken_links(page) == []


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A `b`, c\n```sh\n# comment\n```\n"
        "[good](#a-b-c) [two\nlines](page.md#comment) ![picture](gone.png) `[code](x)`"
    )
    assert broken_links(page) == ["page.md#comment", "gone.png"]


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) <= {path for path, _ in links(PAGES[0])}


def test_every_picture_is_shown_and_is_small():
    pictures = set((ROOT / "docs" / "pictures").iterdir())
    assert pictures and pictures <= {path for page in PAGES for path, _ in links(page)}
    for path in pictures:
        with Image.open(path) as picture:
            picture.verify()
        assert path.stat().st_size < 300_000, path.name
