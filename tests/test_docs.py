"""The manual's code runs, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest
from support import ROOT
from typer.testing import CliRunner

from pymgs.cli.app import app

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Python always runs. So does a block under <!-- run -->, <!-- file: NAME --> or <!-- prints -->.
BLOCK = re.compile(
    r"^(?:<!-- (run|file|prints):? ?(\S*) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL
)


def blocks(page):
    text = page.read_text(encoding="utf-8")
    found = [(text.count("\n", 0, match.start(4)), *match.groups()) for match in BLOCK.finditer(text)]
    return [block for block in found if block[1] or block[3] == "python"]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_code_runs(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace, printed = {"__name__": "__main__"}, []
    for line, mark, name, _, code in blocks(page):
        if mark == "file":
            (tmp_path / name).write_text(code, encoding="utf-8")
        elif mark == "run":
            for command in code.splitlines():
                program, *arguments = shlex.split(command, comments=True)
                outcome = CliRunner().invoke(app, arguments)
                assert (program, outcome.exit_code) == ("pymgs", 0), f"{command}\n{outcome.output}"
                printed = [text.split() for text in outcome.stdout.splitlines()]
        elif mark == "prints":
            assert [text for text in code.splitlines() if text.split() not in [*printed, ["..."]]] == []
        else:
            exec(compile("\n" * line + code, page, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", re.sub("`[^`\n]*`", "", prose))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
