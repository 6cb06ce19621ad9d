"""Saved materials."""

import math
from pathlib import Path

import numpy as np
import pytest
import ufl
from numpy.testing import assert_allclose

import fenicsvisco as fv

FIXTURE = Path(__file__).with_name("material_version_1.toml")
SPRING = fv.NeoHookean(young=1 / 3, poisson=0.5)
MATERIALS = [
    SPRING,
    fv.SaintVenantKirchhoff(young=2, poisson=0.3),
    fv.MooneyRivlin(c10=np.float64(0.4), c01=0.1, bulk=20, volumetric="quadratic"),
    fv.Yeoh(c10=0.5, c30=1e-17, bulk=math.inf),
    fv.Ogden(mu=np.array([0.8, 0.2]), alpha=(3.5, -1.5), bulk=20),
    fv.Ogden(mu=1, alpha=2, bulk=20),
    fv.ArrudaBoyce(young=1, poisson=0.4, locking_stretch=3),
    fv.Gent(shear=1, bulk=20, jm=30),
    fv.KelvinVoigt(SPRING, 2.0, viscous=fv.MooneyRivlin(young=1, poisson=0.2)),
    fv.KelvinChain(young=1, poisson=0.3, units=[(2, 3), (4, 5)]),
    fv.Prony(SPRING, zip((0.1, 0.2), (1, 10), strict=True)),
    fv.Prony(SPRING, []),
    fv.PronySeries(1, [2, 3], [4, 5]).material(poisson=0.3),
    fv.Maxwell(SPRING, [(1, 2)]),
    fv.Fluid(10, 2, "carvalho"),
    fv.Elastoplastic(1, 0.1, kinematic=0.2),
    fv.Shifted(fv.Maxwell(SPRING, [(1, 2)]), fv.Arrhenius(5e4, 293), 300),
    fv.Volumetric(5, "quadratic") + fv.NeoHookean(shear=1, bulk=0) + fv.Fluid(10, 2),
    fv.Prony(fv.Volumetric(5) + SPRING, [(0.5, 1)]),
]


def contents(thing):
    if isinstance(thing, fv.Material):
        return type(thing), {name: contents(value) for name, value in vars(thing).items() if name != "_given"}
    return thing


@pytest.mark.parametrize("material", MATERIALS, ids=lambda material: type(material).__name__)
def test_a_round_trip_is_exact(material, tmp_path):
    material.save(tmp_path / "saved.toml")
    assert contents(fv.load_material(tmp_path / "saved.toml")) == contents(material)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_version_1_opens(encoding, newline, tmp_path):
    (tmp_path / "old.toml").write_text(FIXTURE.read_text(), encoding, newline=newline)
    times = np.array([0, 1, 20])
    found = fv.material_test(fv.load_material(tmp_path / "old.toml"), "simple_shear", time=times, stretch=1.0)
    assert_allclose(found, 0.98 * (0.25 + 0.25 * np.exp(-times) + 0.5 * np.exp(-times / 20)), 1e-9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "Upgrade"),
        ("version = 1", "", "whole number"),
        ("fenicsvisco material", "other", "not a saved material.*'other'"),
        ("c10 = 0.5", "c10 =\xa00.5", "Line 21 holds a no-break space"),
        ('"Yeoh"', '"yeoh"', "Did you mean 'Yeoh'"),
        ("c20", "c02", "Unknown key 'c02' in material.material.instantaneous"),
        ("c10 = 0.5", "", "give c10"),
        ("c10 = 0.5", "c10 = 0,5", "line 21.*decimal point"),
        ("c10 = 0.5", 'c10 = "0.5"', "c10 must be a number"),
        ("[0.5, 200.0]", "[0.5]", "terms"),
        ("temperature = 30.0", "temperature = [30.0]", "temperature must be a number"),
    ],
)
def test_a_bad_file(old, new, message, tmp_path):
    (tmp_path / "bad.toml").write_text(FIXTURE.read_text().replace(old, new), "utf-8")
    with pytest.raises(fv.InputError, match=message):
        fv.load_material(tmp_path / "bad.toml")


@pytest.mark.parametrize("material", [fv.Hyperelastic(ufl.tr), fv.Shifted(SPRING, lambda temperature: 2.0, 30)])
def test_code_is_not_saved(material, tmp_path):
    with pytest.raises(fv.InputError, match="code of your own"):
        material.save(tmp_path / "saved.toml")
    assert not (tmp_path / "saved.toml").exists()
