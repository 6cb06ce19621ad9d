"""Connectors from a case file, against closed forms."""

import csv
from pathlib import Path

import pytest

SVK = {"type": "SaintVenantKirchhoff", "young": 2.0, "poisson": 0.0}


def square(cells, x):
    return {"type": "rectangle", "size": [1, 1], "cells": [cells, cells], "origin": [x, 0]}


@pytest.fixture
def case():
    """Two tied squares, a cord and a spring, which have a stiffness of 1 + 0.5 + 2.5. A hub pulls them."""
    cord = {"type": "from_arrays", "points": [[0, 0.5], [2, 0.5]], "cells": [[0, 1]], "cell": "interval"}
    mesh = {"type": "combine", "meshes": {"a": square(2, 0), "b": square(4, 1)}}
    return {
        "model": {"type": "Solid", "mesh": mesh, "material": SVK, "kind": "plane_stress", "geometry": "linear"},
        "record": {
            "u": {"type": "displacement", "point": "end", "component": "x"},
            "angle": {"type": "rotation", "hub": "end"},
            "spring": {"type": "force", "spring": "stop", "component": "x"},
            "cord": {"type": "axial_force", "cords": "ply", "component": 0},
            "root": {"type": "reaction", "region": "xmin", "component": "x"},
        },
        "call": [
            {"type": "slide", "region": "xmin"},
            {"type": "fix", "region": [0, 0], "components": "x", "axes": {"type": "Axes", "x": [0, 1]}},
            {"type": "tie", "a": "a.xmax", "b": "b.xmin"},
            {"type": "embed", "name": "ply", "mesh": cord, "material": SVK, "area": 0.5},
            {"type": "rigid", "name": "end", "region": "xmax"},
            {"type": "spring", "name": "stop", "region": "end", "stiffness": 2.5, "direction": [1, 0], "to": [0, 0]},
            {"type": "force", "region": "end", "vector": [0.4, 0]},
            {"type": "static"},
            {"type": "equation", "terms": [["end", "rz", 1], ["end", "x", -3]]},
            {"type": "moment", "hub": "end", "vector": 0.0},
            {"type": "static"},
            {"type": "remove", "name": "end"},
            {"type": "static"},
        ],
    }


def last_row(number):
    with Path(f"output/case/{number}_static.csv").open(encoding="utf-8") as file:
        return {name: float(value) for name, value in [*csv.DictReader(file)][-1].items()}


def test_connectors_by_their_names(run, case):
    for flags in ((), ("--resume",)):
        assert run(case, *flags).code == 0
        first, second, third = map(last_row, (1, 2, 3))
        read = [first[name] for name in ("u", "angle", "spring", "cord", "root")]
        assert read == pytest.approx([0.1, 0, -0.25, 0.05, -0.4], abs=1e-7)
        assert second["angle"] == pytest.approx(3 * second["u"]) and 0 < second["u"] < 0.09
        assert "u" not in third and "spring" not in third and third["root"] == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda c: c["call"][4].pop("name"), "needs a name"),
        (lambda c: c["call"][6].update(region="edn"), "edn"),
        (lambda c: c["call"][9].update(hub="xmax"), "is for a hub"),
        (lambda c: c["call"][2].update(b="xmax"), "do not meet"),
        (lambda c: c["call"][8].update(terms=[["end", "x"]]), "list of terms"),
        (lambda c: c["call"].insert(9, c["call"][8]), "repeats"),
        (lambda c: c["call"][1].update(axes="polar"), "table with a type"),
        (lambda c: c["record"]["spring"].update(spring="ply"), "no spring has the name"),
        (lambda c: c["record"]["spring"].pop("spring"), "a wall, a tool, a contact or a spring"),
        (lambda c: c["record"]["cord"].pop("cords"), "cords"),
    ],
)
def test_a_fault_is_found_before_the_first_solve(run, case, change, words):
    change(case)
    outcome = run(case, "--check")
    assert outcome.code and words in outcome.err
