"""The command line, run in this process and in an empty folder."""

import tomllib
from pathlib import Path
from typing import NamedTuple

import pytest
import tomli_w

from fenicsvisco.cli.main import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(*words):
        code = main([str(word) for word in words])
        outcome = Outcome(code, *capsys.readouterr())
        assert "Traceback" not in outcome.err, outcome.err
        return outcome

    return call


@pytest.fixture
def run(cli):
    """Runs a case that is given as a dict. Its results are in `output/case`."""

    def call(case, *flags):
        Path("case.toml").write_text(tomli_w.dumps(case), encoding="utf-8")
        return cli("run", "case.toml", "--no-pictures", *flags)

    return call


@pytest.fixture
def bar():
    """The case in version_1.toml, to be changed at will."""
    return tomllib.loads(Path(__file__).with_name("version_1.toml").read_text(encoding="utf-8"))
