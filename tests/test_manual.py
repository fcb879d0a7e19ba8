"""The tutorial, followed step by step, and the links between the pages."""

import re
import shlex
from pathlib import Path

import pytest
import yaml

import hbkl
from tests.cli.program import call

ROOT = Path(__file__).parents[1]
TUTORIAL = (ROOT / "docs/tutorial.md").read_text("utf-8")
CANTILEVER, RIBBED = re.findall(r"```yaml\n(.*?)```", TUTORIAL, re.S)
NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"


def shows(printed, line):
    """Whether a line was printed, but for its "..." and the last digits of its numbers."""
    parts = re.split(rf"(\.\.\.|{NUMBER})", line)
    marks = parts[1::2]
    parts[::2] = map(re.escape, parts[::2])
    parts[1::2] = [".*" if mark == "..." else f"({NUMBER})" for mark in marks]
    expected = pytest.approx([float(mark) for mark in marks if mark != "..."], rel=1e-4)
    found = re.finditer(f"^{''.join(parts)}$", printed, re.M)
    return any(list(map(float, match.groups())) == expected for match in found)


def test_the_tutorial_s_commands_print_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ribbed.yaml").write_text(RIBBED)
    session = "".join(re.findall(r"```console\n(.*?)```", TUTORIAL, re.S)).replace("\\\n", "")
    for step in session.split("$ hbkl ")[1:]:
        command, *shown = step.splitlines()
        result = call(*shlex.split(command))
        assert result.exit_code == 0, result.output
        assert [line for line in shown if not shows(result.output, line)] == [], result.output

    shipped = yaml.safe_load(Path("cantilever.yaml").read_text())
    del shipped["expect"]
    assert yaml.safe_load(CANTILEVER) == shipped
    assert Path("outputs/cantilever/report.html").exists()

    # Flange and web of a T-beam, with the parallel-axis term of the pair.
    inertia = 0.5 * 0.01**3 / 12 + 0.01 * 0.05**3 / 12 + 0.025**2 / (1 / 5e-3 + 1 / 5e-4)
    tip = hbkl.read_history("outputs/ribbed")[-1].probes["tip"].displacement[2]
    assert tip == pytest.approx(-250 / (8 * 210e9 * inertia), rel=0.01)


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def resolves(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_links_between_the_pages_resolve():
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    links = [(p, link) for p in pages for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(p))]
    assert links and [(p.name, link) for p, link in links if not resolves(p, link)] == []
