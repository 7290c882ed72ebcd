"""The page of licences tells of everything that scanout installs."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_dependency_is_listed_with_the_extra_that_brings_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    groups = {f"`{name}`": extras[name] for name in extras.keys() - {"all", "test"}}
    groups["Every install"] = project["dependencies"]
    page = (ROOT / "docs/licences.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\|(.*?)\|(.*?)\|", page)
    for group, requirements in groups.items():
        listed = {n for where, what in rows if group in where for n in re.findall("`(.*?)`", what)}
        assert listed == {re.match(r"[\w.-]+", each)[0] for each in requirements}, group
