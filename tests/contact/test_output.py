"""Contact in fields, pictures, ParaView files and case files."""

from pathlib import Path

import numpy as np
import pytest
import pyvista
from helpers import solid_on, svk
from numpy.testing import assert_allclose
from parts import grid
from PIL import Image

import fenicsvisco as fv
from fenicsvisco.cli.case.rehearsal import checked_case

SEAL = Path(__file__).parents[2] / "demos" / "cases" / "seal.toml"


def pressed(dim=2, **options):
    solid = solid_on(grid(*[np.linspace(0, 1, 3)] * dim), svk(1000.0, 0.0))
    solid.fix("ymin")
    ball = solid.tool(fv.Sphere((0.5, 1.6, 0.5)[:dim], 0.6), friction=0.2)
    solid.wall((1.2, 0, 0)[:dim], (-1, 0, 0)[:dim])
    solid.move(ball, y=-0.05)
    return solid, ball, fv.static(solid, steps=2, **options)


def test_paraview_gets_the_fields_and_the_tools(tmp_path):
    solid, ball, _ = pressed(output=tmp_path / "run.pvd")
    body, tools = (pyvista.get_reader(tmp_path / name) for name in ("run.pvd", "run_tools.pvd"))
    assert body.time_values == tools.time_values == [0, 0.5, 1]
    for reader in (body, tools):
        reader.set_active_time_value(1.0)
    fields, outlines = body.read()[0], tools.read()[0]
    assert fields["contact_pressure"].max() == pytest.approx(ball.peak_pressure())
    assert {"contact_shear", "slip"} < set(fields.point_data) & set(solid.to_pyvista().point_data)
    own = outlines["tool"] == 0
    assert_allclose(np.linalg.norm((outlines.points + outlines["displacement"])[own] - (0.5, 1.55, 0), axis=1), 0.6)
    assert not outlines["displacement"][~own].any()


def test_a_picture_shows_the_tool_where_it_is(tmp_path):
    solid, ball, result = pressed()
    result.animate(tmp_path / "film.gif", "contact_pressure")
    greys = []
    for _ in range(2):
        solid.plot("contact_pressure", tmp_path / "picture.png")
        pixels = np.asarray(Image.open(tmp_path / "picture.png").convert("RGB"), dtype=int)
        greys.append(((np.ptp(pixels, axis=2) < 12) & (np.abs(pixels[..., 0] - 150) < 30)).sum())
        ball.remove()
    assert greys[0] > greys[1] + 1000


def test_a_model_with_no_contact_has_no_pressure():
    solid = solid_on(grid([0, 1], [0, 1]), svk())
    assert solid.maximum("contact_pressure").value == 0
    assert "contact_pressure" not in solid.to_pyvista().point_data


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('type = "Profile"', 'type = "Profil"', "Did you mean 'Profile'"),
        ("[[8, 0], [13.5, 0], [13.5, 4]]", "[[13.5, 4], [13.5, 0], [8, 0]]", r"call 1 \(tool\).*faces away"),
        ('type = "Profile", points = [[8, 0], [13.5, 0], [13.5, 4]]', 'type = "Surface", file = "a.stl"', "no file"),
        ('contact = "face"', 'contact = "groove"', "no contact has the name 'groove'"),
        ('region = "lid.ymax"\nx = 0.0', 'region = "groove"\nx = 0.1', "only along the axis"),
    ],
)
def test_a_case_is_checked_before_it_runs(old, new, words, tmp_path):
    (case := tmp_path / "seal.toml").write_text(SEAL.read_text().replace(old, new))
    with pytest.raises(fv.InputError, match=words):
        checked_case(case)


@pytest.mark.full
def test_a_case_file_gives_what_its_script_does(tmp_path):
    from fenicsvisco.cli.case.case import Performance

    case = Performance(checked := checked_case(SEAL))
    for call in checked.calls[:-1]:
        case.analyse(call) if call.type == "static" else case.act(call)
    seal, lid = (
        fv.rectangle(*each)
        for each in (((3, 3), (8, 8), "quadrilateral", (10, 0)), ((7, 1), (9, 1), "quadrilateral", (8, 3)))
    )
    laws = {"seal": fv.NeoHookean(shear=2.0, bulk=2000.0), "lid": fv.NeoHookean(young=210e3, poisson=0.3)}
    solid = fv.Solid(fv.combine({"seal": seal, "lid": lid}), laws, kind="axisymmetric")
    solid.tool(fv.Profile([(8, 0), (13.5, 0), (13.5, 4)]), "seal", friction=0.1)
    face = solid.contact("lid", "seal", friction=0.1)
    solid.move("lid.ymax", x=0.0, y=-0.45)
    fv.static(solid, steps=3)
    solid.fluid_pressure((10, 1.5), 1.0)
    fv.static(solid, steps=2)
    assert case.records()["sealing"]() == pytest.approx(face.force()[1], rel=1e-9)


def test_a_wall_with_the_name_of_a_region_leaves_that_region_alone(tmp_path):
    from fenicsvisco.cli.case.case import Performance

    (path := tmp_path / "case.toml").write_text("""
        record.held = { type = "reaction", region = "ymin", component = "y" }
        call = [
          { type = "wall", name = "ymin", point = [0, -1], normal = [0, 1] },
          { type = "fix", region = "ymin" },
          { type = "force", region = "ymax", vector = [0, -2] },
          { type = "remove", name = "ymin" },
          { type = "static" },
        ]
        [model]
        type = "Solid"
        kind = "plane_strain"
        mesh = { type = "rectangle", size = [1, 1], cells = [1, 1] }
        material = { type = "SaintVenantKirchhoff", young = 1000.0, poisson = 0.3 }
    """)
    case = Performance(checked := checked_case(path))
    for call in checked.calls[:-1]:
        case.act(call)
    assert case.analyse(checked.calls[-1])["held"][-1] == pytest.approx(2)
