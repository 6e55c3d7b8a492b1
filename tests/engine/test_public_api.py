import doctest
import re
from pathlib import Path

import doseline

COMMANDS = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")


def test_the_documented_names_are_exactly_the_public_ones():
    section = COMMANDS.split("## Python API")[1].split("\n## ")[0]
    first_cells = "".join(line.split("|")[1] for line in section.splitlines() if line.startswith("| `"))
    assert sorted(re.findall(r"`(\w+)", first_cells)) == sorted(doseline.__all__)
    assert all(hasattr(doseline, name) for name in doseline.__all__)


def test_the_documented_example_runs_as_shown(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    [example] = re.findall(r"```pycon\n(.*?)```", COMMANDS, re.S)
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(example, {}, "commands.md", None, 0))
    assert (result.failed, result.attempted > 3) == (0, True)
