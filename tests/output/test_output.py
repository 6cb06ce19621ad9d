"""Histories, ParaView files, pictures and the progress bar."""

import csv

import numpy as np
import pytest
from helpers import (
    CELLS,
    ELEMENTS,
    block,
    cauchy,
    cell_sizes,
    curved,
    distorted,
    everywhere,
    move_by,
    read_series,
    solid_on,
    svk,
    svk_energy,
    tip,
    unit_mesh,
)
from matplotlib.image import imread
from numpy.testing import assert_allclose

import fenicsvisco as fv

RAMP = fv.Table([(0, 0), (1, 1)])


def pulled():
    solid = block(svk(poisson=0.0))
    solid.move("xmax", x=0.2, history=RAMP)
    return solid


@pytest.fixture
def result():
    solid = pulled()
    record = tip(solid) | {"corner": lambda: solid.displacement((1, 1)), "stress": lambda: solid.stress((0, 0))}
    return fv.quasistatic(solid, 1.0, dt=0.25, record=record)


def test_records_have_a_row_for_each_result(result):
    assert [result[name].shape for name in ("u", "corner", "stress")] == [(5,), (5, 2), (5, 3, 3)]
    assert result.stats.steps == 4 and result.critical_points == []
    with pytest.raises(fv.InputError, match="'top'.*'corner'"):
        result["top"]


def test_csv(result, tmp_path):
    result.to_csv(tmp_path / "new" / "history.csv")
    with open(tmp_path / "new" / "history.csv", newline="") as stream:
        rows = list(csv.DictReader(stream))
    stretch = np.linspace(1, 1.2, 5)
    expected = {"time": np.linspace(0, 1, 5), "corner_x": stretch - 1, "stress_xx": stretch * (stretch**2 - 1) / 2}
    for name, values in expected.items():
        assert_allclose([float(row[name]) for row in rows], values, atol=1e-9)


def test_a_chart(result, tmp_path):
    (axes,) = result.plot("corner", tmp_path / "corner.png").axes
    assert_allclose(axes.lines[0].get_xydata(), np.outer(np.linspace(0, 1, 5), [1, 0.2]), atol=1e-12)
    assert (len(axes.lines), axes.get_xlabel()) == (2, "time")
    assert imread(tmp_path / "corner.png").std() > 0.02


@pytest.mark.parametrize(("cell", "degree"), ELEMENTS, ids=str)
def test_fields_read_back(cell, degree, tmp_path):
    solid = solid_on(distorted(cell), svk(), degree)
    dim, H = solid.mesh.dim, np.zeros((3, 3))
    H[:dim, :dim] = np.array([[0.2, 0.1, -0.05], [0.15, -0.1, 0.08], [-0.07, 0.12, 0.1]])[:dim, :dim]
    move_by(solid, everywhere, lambda x: H @ x, history=RAMP)
    fv.quasistatic(solid, 1.0, dt=1.0, output=tmp_path / "out.pvd")
    times, (first, last) = read_series(tmp_path / "out.pvd")
    assert_allclose(times, [0, 1])
    assert not first["displacement"].any()
    assert cell_sizes(last).min() > 0
    assert cell_sizes(last).sum() == pytest.approx(1, rel=1e-9 if cell in CELLS[:3] else 0.02)  # VTK flattens faces
    assert last.n_cells == solid.mesh.num_cells * (degree[0] ** 2 * degree[1] if cell == "prism" else degree**dim)
    stress = cauchy(svk_energy, np.eye(3) + H)
    mises = np.sqrt(1.5 * np.sum(stress**2) - np.trace(stress) ** 2 / 2)
    fields = {"displacement": last.points @ H.T, "velocity": last.points @ H.T, "stress": stress.ravel()}
    for name, values in (fields | {"von_mises": mises, "J": np.linalg.det(np.eye(3) + H)}).items():
        assert_allclose(last[name] - values, 0, atol=1e-9, err_msg=name)


def test_curved_edges_are_shown(tmp_path):
    points = [(0, 0), (1, 0), (0, 1), (0.5, -0.15), (0.5, 0.5), (0, 0.5)]
    solid = solid_on(fv.Mesh.from_arrays(points, [range(6)], "triangle"), svk(), degree=4)
    solid.fix("xmin")
    fv.static(solid, output=tmp_path / "out.pvd")
    assert cell_sizes(read_series(tmp_path / "out.pvd")[1][0]).sum() == pytest.approx(0.5 + 0.1 * 15 / 16)


def test_stress_jumps_between_materials(tmp_path):
    materials = {(lambda x: x[1] < 0.5): svk(1.0, 0.0), (lambda x: x[1] > 0.5): svk(3.0, 0.0)}
    solid = block(materials, cells=2)
    solid.move("xmax", x=0.2)
    fv.static(solid, output=tmp_path / "out.pvd")
    frame = read_series(tmp_path / "out.pvd")[1][-1]
    assert_allclose(np.sort(frame["stress"][:, 0]), np.repeat([0.264, 0.792], 6))


def test_analyses_in_sequence_continue_a_file_and_a_new_model_replaces_it(tmp_path):
    path, solid = tmp_path / "a & b" / "out.pvd", pulled()
    fv.quasistatic(solid, 0.5, dt=0.25, output=path)
    fv.quasistatic(solid, 1.0, dt=0.25, output=path)
    times, frames = read_series(path)
    assert_allclose(times, np.linspace(0, 1, 5))
    assert_allclose([frame["displacement"].max() for frame in frames], 0.2 * times, atol=1e-12)
    fv.quasistatic(pulled(), 1.0, dt=1.0, output=path)
    assert len(read_series(path)[0]) == len(list(tmp_path.rglob("*.vtu"))) == 2


def test_the_files_survive_an_interruption(tmp_path):
    solid = pulled()

    def interrupt():
        if solid.time > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fv.quasistatic(solid, 1.0, dt=0.25, until=interrupt, output=tmp_path / "out.pvd")
    assert_allclose(read_series(tmp_path / "out.pvd")[0][:3], [0, 0.25, 0.5])


@pytest.mark.parametrize("name", ["out.txt", "file/out.pvd", "folder.pvd", "taken.pvd"])
def test_a_bad_output_path(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "taken_fields").touch()
    (tmp_path / "folder.pvd").mkdir()
    with pytest.raises(fv.InputError, match=name.split(".")[0]):
        fv.quasistatic(pulled(), 1.0, dt=1.0, output=tmp_path / name)


@pytest.mark.parametrize(("cell", "field"), [("triangle", "von_mises"), ("prism", "displacement_y")])
def test_a_picture_needs_no_display(cell, field, tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    solid = solid_on(curved(cell), svk(), degree=3)
    solid.fix("xmin")
    solid.force("xmax", (0, -0.04, 0)[: solid.mesh.dim])
    fv.static(solid)
    solid.plot(field, tmp_path / "picture.png")
    pixels = imread(tmp_path / "picture.png")[..., :3]
    body = pixels[:, : pixels.shape[1] * 4 // 5]
    coloured = body[np.ptp(body, axis=2) > 0.1]
    assert len(coloured) > 0.15 * body[..., 0].size and np.ptp(coloured[:, 1]) > 0.3
    assert pixels[[0, -1]].min() == pixels[:, 0].min() == 1  # nothing is cut off


def test_an_unknown_field(tmp_path):
    with pytest.raises(fv.InputError, match="'damage'.*von_mises"):
        solid_on(unit_mesh("triangle"), svk()).plot("damage", tmp_path / "picture.png")


def test_the_progress_bar(capfd):
    fv.quasistatic(pulled(), 1.0, dt=0.5, progress=True)
    printed = capfd.readouterr()
    assert not printed.out and all(word in printed.err for word in ("quasistatic", "100%", "time 1"))


@pytest.mark.parametrize("options", [{}, {"progress": False}])
def test_no_bar_in_a_log_file(capfd, options):
    fv.quasistatic(pulled(), 1.0, dt=0.5, **options)
    assert capfd.readouterr() == ("", "")


def test_every_column_has_its_own_heading(tmp_path):
    record = {"time": lambda: 7, "u": lambda: (1, 2), "u_x": lambda: 3, "time_2": lambda: 4}
    fv.static(block(svk()), record=record).to_csv(tmp_path / "a.csv")
    last = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))[-1]
    expected = {"time": 0, "load_factor": 1, "time_3": 7, "u_x": 1, "u_y": 2, "u_x_2": 3, "time_2": 4}
    assert {heading: float(value) for heading, value in last.items()} == expected


def test_every_letter_of_a_title_is_drawn(tmp_path):
    """As a formula, the signs $ and | would vanish, and leave three strokes of the five."""
    from PIL import Image

    solid = block(svk())
    for title in ("I   $   I   $   I", "I   |   I   |   I"):
        solid.plot("displacement", tmp_path / "a.png", title=title)
        inked = (np.array(Image.open(tmp_path / "a.png").convert("L"))[:30] < 200).any(axis=0)
        assert np.count_nonzero(np.diff(inked.astype(int)) == 1) == 5
