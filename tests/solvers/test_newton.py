"""The solver: its independence of units, its settings, and what it does when it cannot go on."""

import numpy as np
import pytest
import restartable
from helpers import beam, block, read_series, rubber, svk, tip, viscous
from numpy.testing import assert_allclose

import fenicsvisco as fv

ANALYSES = {
    "static": lambda solid, **options: fv.static(solid, **options),
    "fixed steps": lambda solid, **options: fv.quasistatic(solid, 4.0, dt=0.25, **options),
    "controlled steps": lambda solid, **options: fv.quasistatic(solid, 4.0, **options),
    "dynamic": lambda solid, **options: fv.dynamic(solid, 4.0, dt=0.25, **options),
    "controlled dynamic": lambda solid, **options: fv.dynamic(solid, 4.0, tolerance=1e-3, **options),
}


def bent(analysis, metre=1.0, pascal=1.0, **options):
    """A rubber cantilever under a large follower pressure, in units in which a metre and a pascal are as given."""
    solid = beam(viscous(rubber(3e6 * pascal, 0.49)), 0.1 * metre, density=5e6 * pascal / metre**2)
    history = None if analysis == "static" else fv.Table([(0, 0), (1, 1), (2, 1), (2, 0)])
    solid.pressure("ymax", 4e4 * pascal, history=history)
    return ANALYSES[analysis](solid, record={"u": lambda: solid.displacement((0.1 * metre, 0)) / metre}, **options)


def counts(result):
    return result.stats.steps, result.stats.iterations, result.stats.factorisations, result.stats.cutbacks


@pytest.mark.parametrize("analysis", [*list(ANALYSES)[:-1], pytest.param("controlled dynamic", marks=pytest.mark.full)])
def test_the_units_do_not_matter(analysis):
    metres = bent(analysis)
    assert np.abs(metres["u"]).max() > 0.02
    for other in (bent(analysis, 1e3, 1e-6), bent(analysis, 1e-3, 1e3)):
        assert counts(other) == counts(metres)
        assert_allclose(other.time, metres.time, rtol=1e-6)
        assert_allclose(other["u"], metres["u"], atol=1e-6 * np.abs(metres["u"]).max())


def test_runs_repeat():
    first, second = bent("dynamic"), bent("dynamic")
    assert counts(first) == counts(second) and (first["u"] == second["u"]).all()


@pytest.mark.parametrize("analysis", ["fixed steps", "dynamic"])
def test_a_kept_factor_gives_the_answer_of_full_newton(analysis):
    kept, full = bent(analysis), bent(analysis, solver=fv.Solver(reuse=False, tolerance=1e-11))
    assert_allclose(kept["u"], full["u"], atol=1e-6 * np.abs(full["u"]).max())
    assert kept.stats.factorisations < full.stats.factorisations


def test_a_factor_serves_many_steps_of_creep():
    solid = block(viscous(rubber(30.0, 0.49)), kind=None, degree=3, cells=2)
    solid.pressure(lambda x: (x[0] < 0.6) & (x[2] > 0.99), 10.0, history=fv.Table([(0, 0), (5, 1)]))
    stats = fv.quasistatic(solid, 8.0, dt=0.2).stats
    assert stats.factorisations < stats.steps / 3


def test_newton_converges_quadratically_with_an_unsymmetric_tangent():
    """Each iteration doubles the digits, so one more takes it from five to ten."""

    def iterations(tolerance):
        solid = beam(svk())
        solid.pressure("ymax", 2e-3)
        solid.pressure("xmax", 5e-3)
        return fv.static(solid, solver=fv.Solver(reuse=False, tolerance=tolerance)).stats.iterations

    assert iterations(1e-10) <= iterations(1e-5) + 1


def test_raw_petsc_options_act_and_do_not_linger(capfd):
    options = {"snes_monitor": None, "ksp_view": None, "pc_type": "lu", "-pc_factor_mat_solver_type": "petsc"}
    raw = bent("static", solver=fv.Solver(options=options))
    printed = capfd.readouterr().out
    assert "SNES Function norm" in printed and "factorization: petsc" in printed
    assert_allclose(bent("static")["u"], raw["u"], rtol=1e-6)
    assert not capfd.readouterr().out


def test_a_krylov_method_by_raw_options():
    options = {"ksp_type": "gmres", "pc_type": "jacobi", "ksp_gmres_restart": 100, "ksp_rtol": 1e-10}
    assert_allclose(bent("static", solver=fv.Solver(options=options))["u"][-1], bent("static")["u"][-1], rtol=1e-6)


def test_a_misspelt_petsc_type_is_bad_input():
    with pytest.raises(fv.InputError, match="PETSc"):
        bent("static", solver=fv.Solver(options={"pc_type": "cholesterol"}))


def test_a_step_that_fails_is_divided_out_of_sight():
    solid = block(svk(poisson=0.0))
    solid.force("xmax", (3.0, 0))
    result = fv.static(solid, steps=1, solver=fv.Solver(max_iterations=4, reuse=False), record=tip(solid))
    assert result.stats.cutbacks > 0
    assert_allclose(result["u"], [0, 1], atol=1e-7)


def test_a_cut_back_restores_the_memory():
    """Under a constant force, a Kelvin-Voigt bar obeys S + τ ΔS/Δt = force/λ over each step that stands."""
    solid = block(viscous(svk(poisson=0.0)))
    solid.force("xmax", (1e4, 0), history=fv.Table([(1, 1e-5), (1, 1)]))
    solver = fv.Solver(max_iterations=4, reuse=False)
    result = fv.quasistatic(solid, 2.0, order=1, tolerance=1e3, solver=solver, record=tip(solid))
    assert result.stats.cutbacks > 0
    stretch = 1 + result["u"]
    S, force = (stretch**2 - 1) / 2, np.where(result.time > 1, 1e4, 0.1)
    assert_allclose((stretch[1:] * (S[1:] + np.diff(S) / np.diff(result.time))), force[1:], rtol=1e-5)


def test_a_squeeze_that_a_whole_newton_step_would_invert():
    solid = block(rubber(poisson=0.0), "plane_strain")
    solid.force("xmax", (-20.0, 0))
    fv.static(solid)
    assert -1 < solid.displacement((1, 1))[0] < -0.5 and solid.volume() > 0
    assert solid.reaction("xmin")[0] == pytest.approx(20)


def test_a_limit_load_ends_with_the_history_readable(tmp_path):
    """A Saint Venant-Kirchhoff bar carries at most E/√27 in compression."""
    solid = block(svk(poisson=0.0))
    solid.force("xmax", (-0.4, 0))
    with pytest.raises(fv.ConvergenceError, match="load factor 0.48") as caught:
        fv.static(solid, steps=10, record=tip(solid), output=tmp_path / "bar.pvd")
    result = caught.value.result
    assert_allclose(result.load_factor, [0, 0.1, 0.2, 0.3, 0.4, 27**-0.5 / 0.4], atol=1e-4)
    assert result["u"][-1] == solid.displacement((1, 1))[0] == pytest.approx(3**-0.5 - 1, abs=0.01)
    labels, frames = read_series(tmp_path / "bar.pvd")
    assert_allclose(labels, result.load_factor)
    assert_allclose([frame["displacement"][:, 0].min() for frame in frames], result["u"], atol=1e-12)


@pytest.mark.parametrize("dt", [0.3, None])
@pytest.mark.parametrize("analysis", [fv.quasistatic, fv.dynamic])
def test_an_inverted_cell_is_never_accepted(analysis, dt):
    solid = block(svk(poisson=0.0), density=1e-6)
    grip = solid.move("xmax", x=-1.0, history=fv.Table([(0, 0), (2, 2)]))
    with pytest.raises(fv.ConvergenceError, match=r"time (0\.9\d*|1)\b.*cell 0.*inside out") as caught:
        analysis(solid, 2.0, dt=dt, record={"volume": solid.volume})
    result = caught.value.result
    assert result["volume"].min() > 0 and solid.time == result.time[-1] == pytest.approx(1, abs=1e-3)
    assert_allclose(result["volume"], 1 - result.time, atol=1e-7)
    grip.remove()
    solid.move("xmax", x=0.0)
    fv.static(solid)  # the model is still of use
    assert solid.volume() == pytest.approx(1)


def test_a_sudden_load_that_is_too_large_leaves_the_last_good_state():
    solid = block(svk(poisson=0.0))
    solid.force("xmax", (-0.4, 0), history=fv.Table([(1, 0.1), (1, 1)]))
    with pytest.raises(fv.ConvergenceError, match="time 1") as caught:
        fv.quasistatic(solid, 2.0, dt=0.5, record=tip(solid))
    assert caught.value.result["u"][-1] == solid.displacement((1, 1))[0]
    assert (np.diff(caught.value.result.time) >= 0).all()


@pytest.mark.parametrize(
    "options", [{"tolerance": 0}, {"tolerance": 2}, {"max_iterations": 0}, {"linear": "lu"}, {"options": "-x"}], ids=str
)
def test_bad_settings(options):
    with pytest.raises(fv.InputError, match=next(iter(options))):
        fv.Solver(**options)


@pytest.mark.parametrize(
    ("model", "place"),
    [(lambda: beam(svk()), "y at (1, 0.2)"), (lambda: restartable.plastic()[0], "y at (0, 1)"), (None, "v at x = 10")],
)
def test_the_table_of_iterations_names_the_largest_residual(model, place, capsys):
    model = model() if model else restartable.rod()[0]
    if isinstance(model, fv.Solid):
        model.force((1, 0.2), (1e-5, 1e-4))
    result = fv.quasistatic(model, 0.1, dt=0.1, solver=fv.Solver(verbose=True))
    lines = capsys.readouterr().out.splitlines()
    rows = [line.split(None, 5) for line in lines if line.split()[0].isdigit()]
    assert "A step of 0.1 from time 0" in lines
    assert sum(row[0] != "0" for row in rows) == result.stats.iterations
    assert next(line for line in lines if line.split()[0] == "0" and "none" not in line).endswith(place)
    assert rows[-1][0] == "0" or float(rows[-1][2]) <= float(rows[-1][3])


def test_the_table_tells_why_a_step_is_cut_back(capsys):
    solid = block(svk(poisson=0.0))
    solid.move("xmax", x=-1.5)
    with pytest.raises(fv.ConvergenceError):
        fv.static(solid, solver=fv.Solver(verbose=True))
    assert "It fails: cell 0" in capsys.readouterr().out
