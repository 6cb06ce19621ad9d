"""Readings, potentials and pictures from a case file, and the peaks and warnings of its report."""

import re
from pathlib import Path

import numpy as np
import pytest
import tomli_w

YOUNG = 1e6


@pytest.fixture
def strip():
    """Two halves in series, with ν = 0. A pull of 3 comes and goes, and a spring at the end takes a third of it."""
    halves = [
        {"region": {"x": ends}, "value": {"type": "SaintVenantKirchhoff", "young": young, "poisson": 0.0}}
        for ends, young in (([0, 1], YOUNG), ([1, 2], 3 * YOUNG))
    ]
    mesh = {"type": "rectangle", "size": [2, 1], "cells": [2, 1]}
    return {
        "model": {"type": "Solid", "mesh": mesh, "material": halves, "kind": "plane_strain"},
        "record": {},
        "call": [
            {"type": "fix", "region": "xmin"},
            {"type": "potential", "region": "xmax", "energy": "0.375e6 / 2 * dot(u, normal)**2"},
            {"type": "force", "region": "xmax", "vector": [3, 0], "history": [[0, 0], [1, 1], [2, 0]]},
            {"type": "quasistatic", "end": 2, "dt": 0.5},
        ],
    }


def test_every_reading_is_a_record(run, strip):
    cut, hard = {"region": {"x": 1}, "normal": [1, 0]}, {"x": [1, 2]}
    expected = {
        "a": ({"type": "maximum", "field": "principal_strain_1"}, 2 / YOUNG),
        "b": ({"type": "maximum", "field": "displacement", "component": "x"}, 2),
        "c": ({"type": "minimum", "field": "stress_xx", "region": hard}, 2),
        "d": ({"type": "mean", "field": "strain_xx"}, 4 / 3 / YOUNG),
        "e": ({"type": "probe", "field": "von_mises", "point": [0.3, 0.3]}, 2),
        "f": (
            {"type": "strain", "point": [1, 0.5], "region": hard, "measure": "green", "component": "xx"},
            2 / 3 / YOUNG,
        ),
        "g": ({"type": "section_force", **cut, "component": "x"}, 2),
        "h": ({"type": "section_moment", **cut, "about": [0, 0]}, -1),
        "i": ({"type": "reaction_moment", "region": "xmin", "about": [0, 0]}, 1),
        "j": ({"type": "integrate", "integrand": "max(tr(stress), 0) * X[0] + dot([0, 1], p.u)"}, 4),
    }
    strip["record"] = {name: table for name, (table, _) in expected.items()}
    strip["record"]["k"] = {"type": "displacement", "point": [[1, 0], [2, 0], [0, 0]], "component": "x"}
    strip["record"]["l"] = {"type": "error_estimate"}
    assert run(strip).code == 0
    row = np.genfromtxt("output/case/1_quasistatic.csv", delimiter=",", names=True)[2]
    assert [row[name] for name in expected] == pytest.approx([value for _, value in expected.values()], rel=1e-4)
    assert row["k_y"] == pytest.approx(8 / 3 / YOUNG, rel=1e-4) and row["l"] < 1e-4


def test_the_report_has_the_peaks_of_each_material_and_the_pictures(cli, strip):
    strip["record"] = {
        "travel": {"type": "displacement", "point": [2, 0], "component": "x", "log": False},
        "force": {"type": "reaction", "region": "xmin", "against": "travel"},
    }
    picture = {"field": "strain_xx", "region": {"x": [0, 1]}, "view": "z", "zoom": [2, [0, 0]], "limits": [0, 1e-6]}
    strip["call"].append({"type": "plot", **picture, "section": ["y", 0.5]})
    Path("case.toml").write_text(tomli_w.dumps(strip))
    done = cli("run", "case.toml")
    assert (done.code, done.err) == (0, "")
    report = Path("output/case/report.html").read_text()
    peaks = re.findall(
        r"<td>(\d): \w+</td><td>greatest principal_strain_1</td><td>(.*?)</td><td>.*?</td><td>(.*?)<", report
    )
    assert np.array(peaks, dtype=float) == pytest.approx(np.array([(1, 2 / YOUNG, 1), (2, 2 / 3 / YOUNG, 1)]), rel=1e-4)
    assert "error in the stress is about 0.0%" in report and report.count("<img") == 5


def test_a_resumed_report_keeps_the_warnings(run, strip):
    strip["model"] |= {"material": {"type": "NeoHookean", "shear": 1e3, "bulk": 1e7}, "degree": 1, "mixed": False}
    strip["model"]["mesh"] |= {"cells": [4, 4], "cell": "quadrilateral"}
    del strip["call"][1]
    assert "lock" in run(strip).err
    assert "lock" not in run(strip, "--resume").err
    assert "not to be trusted" in Path("output/case/report.html").read_text()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"energy": "u"}, "must be a scalar"),
        ({"energy": "k * u[0]**2"}, "'k'"),
        ({"energy": "u[0] **"}, "not a formula"),
        ({"energy": 3}, "must be a formula"),
        ({"energy": "print(u)"}, "'print'"),
        ({"energy": "u.ufl_shape"}, "cannot have"),
        ({"energy": "9**9**9 * u[0]"}, "failed"),
        ({"energy": "u[5]"}, "failed"),
    ],
)
def test_a_bad_formula(run, strip, change, words):
    strip["call"][1] |= change
    done = run(strip)
    assert done.code == 2 and words in done.err and not Path("output").exists()


@pytest.mark.parametrize(
    ("record", "picture", "words"),
    [
        ({"against": "trave"}, {}, "against"),
        ({"log": "z"}, {}, "log"),
        ({"field": "mises"}, {}, "von_mises"),
        ({}, {"view": "top"}, "view"),
        ({}, {"revolve": True}, "axisymmetric"),
    ],
)
def test_bad_charts_and_pictures_are_found_first(run, strip, record, picture, words):
    strip["record"]["peak"] = {"type": "maximum", "field": "J"} | record
    strip["call"].append({"type": "plot"} | picture)
    done = run(strip)
    assert done.code == 2 and words in done.err and not Path("output").exists()
