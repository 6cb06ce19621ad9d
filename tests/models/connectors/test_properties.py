"""What holds for any rotation, any pair of meshes and any cord."""

import numpy as np
from helpers import PLANE_CELLS, distorted, move_by, svk, unit_mesh
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import fenicsvisco as fv

few = settings(max_examples=12)
shares, cells = st.floats(0, 1).map(lambda x: round(x, 3)), st.sampled_from(PLANE_CELLS)
vectors = st.tuples(*[st.integers(-40, 40).map(lambda k: k / 10)] * 3).filter(any).map(np.array)


@settings(max_examples=5)
@given(st.lists(vectors, min_size=1, max_size=3), vectors, st.sampled_from(["rigid", "coupling"]))
def test_a_body_follows_any_sequence_of_rotations_without_stress(turns, centre, how):
    solid = fv.Solid(unit_mesh("hexahedron", 1), svk(), degree=1)
    solid.fix(hub := getattr(solid, how)("zmax", centre), "x y z")
    for turn in turns:
        solid.rotate(hub, np.linalg.norm(turn), turn)
        fv.static(solid)
        assert_allclose(solid.displacement((0, 0, 0)), centre - Rotation.from_rotvec(turn).apply(centre), atol=1e-5)
        assert_allclose([*solid.reaction_moment(hub), solid.energy().stored], 0, atol=1e-5)


@few
@given(cells, cells, st.integers(1, 6), st.integers(1, 6), st.integers(1, 3), st.booleans())
def test_a_uniform_stress_crosses_any_tie(lower, upper, m, n, degree, swapped):
    meshes = {"a": fv.rectangle((1, 1), (m, 1), lower), "b": fv.rectangle((1, 1), (n, 2), upper, (0, 1))}
    solid = fv.Solid(fv.combine(meshes), svk(), degree, kind="plane_strain", geometry="linear")
    solid.tie(*["a.ymax", "b.ymin"][:: -1 if swapped else 1])
    solid.slide("ymin")
    solid.slide("xmin")
    solid.traction("ymax", (0, 0.3))
    fv.static(solid)
    assert_allclose([solid.minimum("stress_yy").value, solid.maximum("stress_yy").value], 0.3, 1e-6)


@few
@given(cells, st.tuples(shares, shares), st.tuples(shares, shares))
def test_any_cord_stretches_with_its_host(cell, start, end):
    along, H = np.subtract(end, start), np.array([[0.2, 0.1], [-0.3, 0.1]])
    assume(along.any())
    solid = fv.Solid(distorted(cell, 3), svk(), kind="plane_strain")
    cord = solid.embed(fv.Mesh.from_arrays([start, end], [(0, 1)], "interval"), svk(poisson=0.0), area=0.1)
    move_by(solid, lambda x: x[0] < 2, lambda x: H @ x[:2])
    fv.static(solid)
    assert_allclose(cord.strain(), along @ (H + H.T + H.T @ H) @ along / (2 * along @ along), atol=1e-8)
