import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_trial_of_an_installation_makes_the_readmes_journey():
    script = (ROOT / ".ci" / "try-install").read_text(encoding="utf-8")
    commands = re.findall(r"^workbench (?!is )[^#\n]*", README, re.MULTILINE)
    assert commands
    assert [each for each in commands if each.strip() not in script] == []


def test_the_verdict_that_it_shows_is_the_tutorials():
    (verdict,) = re.findall(r"^Robust on .*", README, re.MULTILINE)
    assert verdict in (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
