"""A program that was written for a release keeps working. `released.json` is that of the last, and only ever grows."""

import json
from pathlib import Path

import pytest
from released import surface

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(scope="module")
def present():
    return json.loads(json.dumps(surface()))


def breaks(old, new):
    """What a call that fitted the old signature would notice of the new one."""
    now = {name: (k, kind, default) for k, (name, kind, default) in enumerate(new)}
    for k, (name, kind, default) in enumerate(old):
        if name not in now or now[name][1] != kind or (kind in POSITIONAL and now[name][0] != k):
            yield f"{name} is gone or has moved"
        elif default is not None and now[name][2] != default:
            yield f"the default of {name} was {default}"
    for name, kind, default in new:
        if name not in [parameter[0] for parameter in old] and (kind != "KEYWORD_ONLY" or default is None):
            yield f"the new {name} must be keyword-only, with a default"


def test_every_name_and_signature_stays(present):
    calls = present["calls"]
    assert [name for name in RELEASED["calls"] if name not in calls] == []
    faults = {name: list(breaks(old, calls[name] or [])) for name, old in RELEASED["calls"].items() if old}
    assert {name: fault for name, fault in faults.items() if fault} == {}


def test_every_flag_stays(present):
    for flag, (count, default, choices) in RELEASED["flags"].items():
        assert present["flags"][flag][:2] == [count, default], flag
        assert set(choices) <= set(present["flags"][flag][2]), flag


@pytest.mark.parametrize(
    "new",
    [
        [["b", "POSITIONAL_OR_KEYWORD", "1"]],
        [["a", "POSITIONAL_OR_KEYWORD", "2"]],
        [["a", "KEYWORD_ONLY", "1"]],
        [["a", "POSITIONAL_OR_KEYWORD", "1"], ["b", "KEYWORD_ONLY", None]],
    ],
)
def test_a_break_is_seen(new):
    assert list(breaks([["a", "POSITIONAL_OR_KEYWORD", "1"]], new))
