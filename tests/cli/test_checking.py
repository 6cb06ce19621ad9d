"""A mistake anywhere in a case is found before the first solve."""

import copy
import datetime
from pathlib import Path

import pytest

SQUARE = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};  // Save the System some work
Physical Surface("body", 7) = {1}; Physical Curve("base", 3) = {1};
"""


@pytest.fixture
def block():
    mesh = {"type": "extrude", "plane_mesh": {"file": "square.geo"}, "thickness": 1}
    material = [{"region": 7, "value": {"type": "NeoHookean", "shear": 1, "bulk": 10}}]
    return {
        "model": {"type": "Solid", "mesh": mesh, "material": material, "degree": [1, 1]},
        "call": [{"type": "fix", "region": 3}, {"type": "move", "region": "ymax", "y": 0.1}, {"type": "static"}],
    }


@pytest.mark.parametrize(
    ("late", "words"),
    [
        ({"type": "quasistatik", "end": 20}, "Did you mean 'quasistatic'"),
        ({"typ": "static"}, "Is 'typ' meant"),
        ({"type": "quasistatic", "end": 20, "tolerence": 1}, "Did you mean 'tolerance'"),
        ({"type": "quasistatic"}, "give end"),
        ({"type": "quasistatic", "end": 0.5}, "at time 1 already"),
        ({"type": "quasistatic", "end": 20, "dt": "1"}, "dt must be a number"),
        ({"type": "quasistatic", "end": 20, "order": True}, "must not be true or false"),
        ({"type": "quasistatic", "end": 20, "checkpoint_every": -1}, "negative"),
        ({"type": "quasistatic", "end": 20, "output": "../a.pvd"}, "Unknown key 'output'"),
        ({"type": "dynamic", "end": 20}, "needs mass"),
        ({"type": "dynamic", "end": 20, "scheme": {"type": "Newmark", "gama": 1}}, "Did you mean 'gamma'"),
        ({"type": "static", "solver": {"linear": "drect"}}, "Did you mean 'direct'"),
        ({"type": "static", "solver": {"options": {"pc_type": "python"}}}, "is refused"),
        ({"type": "static", "solver": {"options": {"snes_view": "ascii:a.txt"}}}, "is refused"),
        ({"type": "static", "until": {"record": "tipp", "above": 1}}, "Did you mean 'tip'"),
        ({"type": "static", "until": {"record": "tip"}}, "needs a threshold"),
        ({"type": "path", "method": "gdc"}, "Did you mean 'gdcm'"),
        ({"type": "creep_buckling", "end": 20}, "no load"),
        ({"type": "fix", "region": "top"}, "no region 'top'"),
        ({"type": "fix", "region": [0.4, 0]}, "nearest"),
        ({"type": "fix", "region": {"x": [5, 6]}}, "selects no"),
        ({"type": "force", "region": "xmax", "vector": [1, 0], "history": "sin(t)"}, "pairs of time and factor"),
        ({"type": "remove", "name": "pull"}, "Nothing has the name"),
        ({"type": "plot", "field": "heat"}, "no field 'heat'"),
    ],
)
def test_a_mistake_in_the_last_call(run, bar, late, words):
    bar["call"].append(late)
    done = run(bar)
    assert done.code == 2 and words in done.err and "call 7" in done.err
    assert not Path("output").exists()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2, "new_key": 1}, "Upgrade"),
        ({"records": {}}, "Did you mean 'record'"),
        ({"call": {"type": "static"}}, "[[call]]"),
        ({"call": []}, "No call is an analysis"),
        ({"record": {"a": {"type": "displacement", "point": [9, 9]}}}, "record.a"),
        ({"record": {"a": {"type": "stress", "component": 2}}}, "from 0 to 1"),
        ({"record": {"a": {"type": "energy"}}}, "'kinetic'"),
    ],
)
def test_a_mistake_elsewhere(run, bar, change, words):
    done = run(bar | change)
    assert done.code == 2 and words in done.err


def test_a_date_in_any_place_is_bad_input(run, bar):
    def places(value, path=()):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key)
            if isinstance(inner, dict) or key == "call":
                yield from places(inner, (*path, key))

    for *outer, last in places(bar):
        inner = case = copy.deepcopy(bar)
        for key in outer:
            inner = inner[key]
        inner[last] = datetime.date(2000, 1, 1)
        assert run(case, "--check").code == 2, (outer, last)


def test_a_late_wall_may_stand_where_the_body_began(run, block):
    Path("square.geo").write_text(SQUARE)
    block["call"] += [{"type": "wall", "point": [0, 0, 0.5], "normal": [0, 0, 1]}, {"type": "static"}]
    assert run(block, "--check").code == 0


@pytest.mark.parametrize(
    "command",
    [
        'SystemCall "touch ran";',
        'a = "//"; SystemCall "touch ran";',
        '/* // */ System "touch ran";',
        'Printf("a") > "ran";',
        'Include "other.geo";',
        'Include StrCat("other", ".geo");',
        'Merge "other.msh";',
    ],
)
def test_a_script_may_run_no_command(run, block, command):
    Path("square.geo").write_text(SQUARE + command + "\n")
    for name in ("other.geo", "other.msh"):
        Path(name).write_text('SystemCall "touch ran";\n')
    done = run(block)
    assert done.code == 2 and "is refused" in done.err and not Path("ran").exists()


def test_the_case_in_the_manual_is_sound(cli):
    page = (Path(__file__).parents[2] / "docs" / "case_files.md").read_text(encoding="utf-8")
    Path("case.toml").write_text(page.split("```toml")[1].partition("```")[0])
    assert cli("run", "case.toml", "--check").code == 0
