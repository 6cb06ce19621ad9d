"""The examples of the README and the manual run, and the manual builds.

A page's Python blocks are one script. A block of any language with `title="NAME"` is a file that the script may read.
"""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from conftest import ENVIRONMENT

import fenicsvisco as fv

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = {"README", "fluids", "results", "pictures", "formulation"}
BLOCK = re.compile(r'^( *)```(?P<language>\w*)(?: title="(?P<file>[^"]+)")?\n(?P<code>.*?)^\1```$', re.M | re.S)


def script(text):
    """The Python blocks, each on the lines that it has in the page, so that a traceback points into the page."""
    source = ""
    for block in BLOCK.finditer(text):
        if block["language"] == "python":
            gap = text.count("\n", 0, block.start("code")) - source.count("\n")
            source += "\n" * gap + textwrap.dedent(block["code"])
    return source


def pages_with_code():
    for page in PAGES:
        if script(page.read_text(encoding="utf-8")):
            yield pytest.param(page, id=page.stem, marks=[pytest.mark.full] * (page.stem in SLOW))


@pytest.mark.parametrize("page", list(pages_with_code()))
def test_the_examples_run(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for block in BLOCK.finditer(text):
        if block["file"]:
            Path(block["file"]).write_text(textwrap.dedent(block["code"]), encoding="utf-8")
    exec(compile(script(text), str(page), "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r'(?:\]\(|src=")([^)"#:]+)[)"#]', prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_page_is_in_the_navigation():
    listed = re.findall(r" (\w+\.md)$", (ROOT / "mkdocs.yml").read_text(), re.M)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


@pytest.mark.full
def test_the_manual_builds_with_every_public_name(tmp_path):
    pytest.importorskip("mkdocs", reason="`make docs` installs it")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=ROOT, env=ENVIRONMENT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    reference = (tmp_path / "api.html").read_text(encoding="utf-8")
    assert [name for name in fv.__all__ if not re.search(rf'<h3 id="fenicsvisco[\w.]*\.{name}"', reference)] == []
