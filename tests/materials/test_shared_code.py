"""Models with the same law share its machine code, and nothing else."""

import gc

import pytest

import fenicsvisco as fv


def sheared(shear):
    solid = fv.Solid(fv.rectangle((1, 1), (1, 1)), fv.NeoHookean(shear=shear, bulk=50.0), 1, kind="plane_strain")
    solid.fix("ymin")
    return solid


def force(solid, movement):
    solid.move("ymax", x=movement, y=0.0)
    fv.static(solid)
    return solid.reaction("ymax")[0]


def test_each_model_keeps_its_own_constants():
    """In simple shear the stress is G γ."""
    models = {shear: sheared(shear) for shear in (1.0, 2.0, 3.0)}
    for movement in (0.1, 0.3):
        assert [force(solid, movement) for solid in models.values()] == pytest.approx([G * movement for G in models])
    last = models.pop(3.0)
    models.clear()
    gc.collect()
    assert force(last, 0.2) == pytest.approx(0.6)


def test_a_law_is_loaded_once(monkeypatch):
    force(sheared(1.0), 0.1)
    monkeypatch.delattr("dolfinx.fem.Expression")
    assert force(sheared(7.0), 0.1) == pytest.approx(0.7)
