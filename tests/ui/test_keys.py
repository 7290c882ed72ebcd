"""The table of keys, and the manual's."""

import re

from tests.ui.desktop import ROOT
from viewer.ui.keys import COMMANDS

KEYS = [key for command in COMMANDS for key in command.keys.split()]


def test_no_key_has_two_actions():
    assert len(set(KEYS)) == len(KEYS)


def test_the_manual_names_every_key_and_no_other():
    manual = (ROOT / "docs/keys.md").read_text(encoding="utf-8")
    table = manual.partition("## Keys")[2].partition("\n## ")[0]
    cells = " ".join(re.findall(r"^\| (`.*?) \|", table, re.MULTILINE))
    named = set(re.findall(r"`(.+?)`", cells))
    for modifier, first, last in re.findall(r"`(\S*)(\d)` to `\1(\d)`", cells):
        named |= {f"{modifier}{digit}" for digit in range(int(first), int(last) + 1)}
    assert named == set(KEYS)
