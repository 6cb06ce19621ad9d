"""Views, sections, zooms and colours, read back from the pixels; charts; and what a notebook shows."""

import base64
import io
import re
from pathlib import Path

import numpy as np
import pytest
from conftest import ENVIRONMENT
from helpers import block, solid_on, svk
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

import fenicsvisco as fv
from fenicsvisco.output.colours import round_ticks


def stretched(mesh, kind="plane_strain"):
    solid = solid_on(mesh, svk(1.0, 0.0), 1, kind)
    solid.fix("ymin")
    solid.move("ymax", y=1e-3)
    fv.static(solid, steps=1)
    return solid


@pytest.fixture(scope="module")
def brick():
    return stretched(fv.box((4, 2, 1), (4, 2, 2), "hexahedron"))


@pytest.fixture
def seen(tmp_path):
    """The pixels left of the colour bar, and which of them are coloured."""

    def draw(model, field="displacement_y", marks=False, **options):
        model.plot(field, tmp_path / "a.png", marks=marks, **options)
        pixels = imread(tmp_path / "a.png")[:, :740, :3]
        return pixels, np.ptp(pixels, axis=2) > 0.1

    return draw


def aspect(coloured):
    rows, columns = np.nonzero(coloured)
    return np.ptp(columns) / np.ptp(rows)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"view": "z"}, 2),
        ({"view": "-y"}, 4),
        ({"view": "xy", "region": lambda x: x[0] < 1}, 0.5),
        ({"view": (0, 0, 3), "section": ((3, 0, 0), (1, 0, 0))}, 1.5),
    ],
)
def test_what_is_in_view(brick, seen, options, expected):
    assert aspect(seen(brick, **options)[1]) == pytest.approx(expected, rel=0.03)


def test_a_section_shows_the_inside(brick, seen):
    """From above, the top has the last colour. Halfway down it is that in the middle of the scale."""
    pixels, coloured = seen(brick, view="y", section="y")
    red, green, blue = np.median(pixels[coloured], axis=0)
    assert red < 0.25 and green == pytest.approx(blue, abs=0.05)


def test_limits_and_a_zoom(brick, seen):
    pixels, coloured = seen(brick, view="z", limits=(0, 7.5e-4))
    beyond = (pixels[..., 0] > 0.8) & (pixels[..., 1] < 0.2)
    assert beyond.sum() / coloured.sum() == pytest.approx(0.25, abs=0.02)
    assert seen(brick, view="z", zoom=(6, (2, 1, 1)))[1].mean() > 0.9


def test_the_maximum_is_marked(brick, seen):
    pixels, coloured = seen(brick, view="z", marks=True)
    rows, columns = np.nonzero((pixels[..., 0] > 0.6) & (pixels[..., 1:] < 0.15).all(axis=2))
    assert abs(rows.max() - np.nonzero(coloured[:, 400])[0].min()) < 15 and columns.max() < 200


def test_a_ring_is_revolved(seen):
    ring = stretched(fv.rectangle((1, 1), (2, 2), origin=(1, 0)), "axisymmetric")
    whole, cut = (seen(ring, view="y", revolve=angle)[1] for angle in (360, True))
    assert whole.sum() / np.ptp(np.nonzero(whole)[0]) ** 2 == pytest.approx(3 * np.pi / 16, rel=0.03)
    assert cut.sum() / whole.sum() == pytest.approx(0.75, rel=0.03)


def test_a_wall_is_drawn(seen):
    solid = block(svk())
    solid.wall((0, 1.5), (0, -1))
    pixels, coloured = seen(solid)
    above = pixels[: np.nonzero(coloured)[0].min() - 20]
    assert (above.max(axis=2) < 0.8).sum(axis=1).max() > np.ptp(np.nonzero(coloured)[1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"view": "top"}, "'iso'"),
        ({"view": (0, 0, 0)}, "zero"),
        ({"section": ("w", 1)}, "axis of section"),
        ({"section": ("+x", -5)}, "whole body away"),
        ({"limits": (2, 1)}, "lowest"),
        ({"zoom": 0}, "positive"),
        ({"revolve": True}, "axisymmetric"),
        ({"region": "xmin"}, "no cell"),
    ],
)
def test_refusals(brick, seen, options, words):
    with pytest.raises(fv.InputError, match=words):
        seen(brick, **options)


@given(st.floats(-1, 1), st.floats(1e-5, 10), st.integers(-20, 20))
def test_ticks_are_round(low, span, power):
    low, high = low * 10.0**power, (low + span) * 10.0**power
    ticks = round_ticks(low, high)
    step = ticks[1] - ticks[0]
    assert 3 <= len(ticks) <= 11 and ticks[0] <= low + step / 50 and ticks[-1] >= high - step / 50
    assert f"{step:.1e}"[:3] in ("1.0", "2.0", "2.5", "5.0")
    assert np.allclose(ticks / step, np.rint(ticks / step), rtol=0, atol=1e-3)


def relaxed(times, end, dt=None):
    solid = block(fv.Prony(fv.NeoHookean(shear=1.0, bulk=5.0), [(0.6 / len(times), time) for time in times]))
    solid.move("xmax", x=0.1)
    record = {"force": lambda: solid.reaction("xmax"), "corner": lambda: solid.displacement((1, 1))}
    return fv.quasistatic(solid, end, dt, record=record, tolerance=1e-2)


def test_time_is_logarithmic_over_many_decades(tmp_path):
    def scales(result, **options):
        (axes,) = result.plot("force", tmp_path / "a.png", **options).axes
        return axes.get_xscale(), axes.get_yscale()

    long, short = relaxed([1e-2, 1, 1e2, 1e4], 1e5), relaxed([1.0], 5.0)
    assert scales(long) == scales(short, log=True) == ("log", "linear")
    assert scales(short) == scales(long, log=False) == scales(long, against="corner") == ("linear", "linear")
    assert scales(short, log="xy") == ("log", "log")


def test_one_record_against_another(tmp_path):
    result = relaxed([1.0], 2.0, dt=0.5)
    (axes,) = result.plot("force_x", tmp_path / "a.png", against="corner_y").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("corner_y", "force_x")
    assert np.array_equal(axes.lines[0].get_data(), [result["corner"][:, 1], result["force"][:, 0]])
    for options, words in [
        ({"against": "corner"}, "corner_x, corner_y"),
        ({"against": "u"}, "Nothing"),
        ({"log": "y"}, "positive"),
    ]:
        with pytest.raises(fv.InputError, match=words):
            result.plot("corner_y", tmp_path / "a.png", **options)


def test_things_show_themselves(brick):
    time = np.geomspace(0.01, 100, 20)
    line = fv.Mesh.from_arrays([(0, 0), (1, 1)], [(0, 1)], "interval")
    shown = [brick.mesh, fv.rectangle((1, 1), (2, 2)), line, brick, fv.Truss(line, svk()), relaxed([1.0], 1.0, 0.5)]
    shown += [fv.fit_prony(time=time, modulus=1 + np.exp(-time), terms=1), fv.modes(block(svk(), density=1.0), 1)]
    for thing in shown:
        png = re.search(r'base64,([^"]+)"', thing._repr_html_())[1]
        assert imread(io.BytesIO(base64.b64decode(png)))[..., :3].std() > 0.02


def test_the_notebook_runs(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(Path(__file__).parents[2] / "demos" / "fenicsx" / "mount.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=300).execute(cwd=tmp_path, env=ENVIRONMENT)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    pictures = [
        o for o in outputs if "image/png" in o.get("data", {}) or "<img" in o.get("data", {}).get("text/html", "")
    ]
    text = "".join(output.get("text", "") for output in outputs)
    assert len(pictures) >= 5 and "   ok" in text and "MISMATCH" not in text
