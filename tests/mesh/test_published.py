"""Files that other people made: their measure, their groups, and a patch test on one rank and on two."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import solid_on, svk

import fenicsvisco as fv

SCRIPT = Path(__file__).with_name("published.py")
published = SimpleNamespace(**runpy.run_path(str(SCRIPT)))


def present(name):
    reason = f"{name} is under its own licence. Put it in $FENICSVISCO_DATA/meshes."
    return pytest.param(name, marks=pytest.mark.skipif(name not in published.PRESENT, reason=reason))


each_file = pytest.mark.parametrize("name", [present(name) for name in published.CATALOGUE])


@each_file
def test_measure_and_groups(name):
    mesh, (measure, groups) = published.read(name), published.CATALOGUE[name]
    assert mesh.measure == pytest.approx(measure, rel=1e-6)
    found = {(group.name, group.tag, group.dim, len(group.members)) for group in mesh.groups}
    assert found >= set(groups) if name.endswith(".inp") else found == set(groups)


@each_file
def test_patch(name):
    assert published.patch_error(published.read(name)) < 1e-8


@pytest.fixture(scope="module")
def on_two_ranks(mpirun):
    return json.loads(mpirun(2, SCRIPT).splitlines()[-1])


@each_file
def test_patch_on_two_ranks(name, on_two_ranks):
    assert on_two_ranks[name] < 1e-8


@pytest.mark.parametrize("name", [present("ferrite_compact_tension.inp")])
def test_one_name_for_nodes_and_for_elements(name):
    mesh = published.read(name)
    solid = solid_on(mesh, {lambda x: x[0] < np.inf: svk(), "crackzone": svk(young=2.0)})
    solid.fix("SYMMETRY")
    solid.force("hole", (0, 1e-6))
    fv.static(solid)
    assert solid.reaction("Symmetry") == pytest.approx([0, -1e-6], abs=1e-11)
