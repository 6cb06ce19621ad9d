import pytest

import fenicsvisco as fv

LAW = fv.NeoHookean(shear=1.0, bulk=5.0)


def test_a_solid_that_cannot_fit_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setenv("FENICSVISCO_MEMORY_GB", "2")
    with pytest.raises(fv.InputError, match=r"unknowns needs about [\d.]+ GB of memory, and there are 2 GB"):
        fv.Solid(fv.box((1, 1, 1), (30, 30, 30), "hexahedron"), LAW, degree=4)


def test_an_absurd_number_of_steps_is_refused():
    solid = fv.Solid(fv.rectangle((1, 1), (1, 1)), LAW, kind="plane_strain")
    solid.fix("xmin")
    with pytest.raises(fv.InputError, match=r"1e\+12 steps"):
        fv.quasistatic(solid, end=1e6, dt=1e-6)
    with pytest.raises(fv.InputError, match=r"1e\+12 steps"):
        fv.static(solid, steps=10**12)
