import pytest

import fenicsvisco as fv


@pytest.mark.parametrize("analysis", [fv.buckling, fv.path])
def test_a_refused_analysis_leaves_the_model_as_it_was(analysis):
    """Both relax the bar before they find that there is no load to scale."""
    law = fv.KelvinChain(young=1000.0, poisson=0.0, units=[(1000.0, 1.0)])
    bar = fv.Truss(fv.Mesh.from_arrays([(0, 0), (1, 0)], [(0, 1)], "interval"), law)
    bar.fix((0, 0))
    bar.fix((1, 0), "y")
    bar.force((1, 0), (1, 0))
    fv.quasistatic(bar, end=0.1, dt=0.05)
    crept = bar.displacement((1, 0))[0]
    with pytest.raises(fv.InputError, match="no load to scale"):
        analysis(bar)
    assert bar.displacement((1, 0))[0] == crept


def test_a_path_may_start_at_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    fv.NeoHookean(shear=1.0, bulk=5.0).save("~/rubber.toml")
    assert fv.load_material(tmp_path / "rubber.toml").shear == 1.0
