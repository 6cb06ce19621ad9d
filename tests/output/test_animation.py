"""A result as a GIF."""

import numpy as np
import pytest
from helpers import block, svk
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence

import fenicsvisco as fv
from fenicsvisco.output.animation import Frames


@pytest.fixture
def pulled():
    """A unit square, stretched to twice its length in four steps."""
    solid = block(svk(poisson=0.0))
    solid.move("xmax", x=1.0)
    return solid, fv.static(solid, steps=4)


def frames_of(path):
    """The pixels of each frame, without the title and the colour bar, and the milliseconds of the whole film."""
    with Image.open(path) as film:
        frames = [(np.array(f.convert("RGB"), dtype=int), f.info["duration"]) for f in ImageSequence.Iterator(film)]
    return [pixels[30:, : int(0.82 * pixels.shape[1])] for pixels, _ in frames], sum(ms for _, ms in frames)


def aspect(pixels):
    """The width over the height of what is coloured."""
    coloured = np.ptp(pixels, axis=2) > 30
    return coloured.any(axis=0).sum() / coloured.any(axis=1).sum()


def test_the_film_shows_every_row_through_one_camera(pulled, tmp_path):
    pulled[1].animate(tmp_path / "new" / "pull.gif", "stress_xx", seconds=2.0)
    frames, milliseconds = frames_of(tmp_path / "new" / "pull.gif")
    assert [aspect(frame) for frame in frames] == pytest.approx([1, 1.25, 1.5, 1.75, 2], rel=0.02)
    assert milliseconds == 2000
    # One range of colours serves all frames, so the uniform stress gets lighter from each to the next.
    middles = [frame[frame.shape[0] // 2, frame.shape[1] // 4, 1] for frame in frames]
    assert np.all(np.diff(middles) > 0)


def test_the_film_is_of_its_own_analysis_and_leaves_the_model_alone(pulled, tmp_path):
    solid, result = pulled
    solid.move("xmax", x=0.1)
    fv.static(solid)
    stress = solid.stress((0.5, 0.5))
    result.animate(tmp_path / "pull.gif", scale=2.0)
    assert aspect(frames_of(tmp_path / "pull.gif")[0][-1]) == pytest.approx(3, rel=0.02)
    assert_array_equal(solid.stress((0.5, 0.5)), stress)
    assert solid.displacement((1, 1))[0] == pytest.approx(0.1)


def test_a_slice_is_seen_face_on_and_every_frame_has_its_colour_bar(tmp_path):
    solid = block(svk(poisson=0.0), kind=None)
    solid.move("xmax", x=1.0)
    fv.static(solid, steps=2).animate(tmp_path / "slice.gif")
    assert aspect(frames_of(tmp_path / "slice.gif")[0][-1]) == pytest.approx(2, rel=0.02)
    with Image.open(tmp_path / "slice.gif") as film:
        for frame in ImageSequence.Iterator(film):
            margin = np.array(frame.convert("RGB"), dtype=int)[:, int(0.85 * film.width) :]
            assert (np.ptp(margin, axis=2) > 30).any(axis=1).mean() > 0.4


@pytest.mark.parametrize("most", [0, 1, 2, 7, 80])
def test_a_long_run_is_thinned_evenly_and_keeps_its_ends(most):
    frames = Frames(most)
    for row in range(400):
        frames.add(row)
        rows = frames.kept
        assert (rows[0], rows[-1]) == (0, row)
        assert min(row + 1, most // 2) <= len(rows) <= max(most, 1) + 1
        assert len(set(np.diff(rows[:-1]))) <= 1 and np.all(np.diff(rows) > 0)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [("a.mp4", {}, "gif"), ("a.gif", {"field": "heat"}, "no field 'heat'"), ("a.gif", {"seconds": 0}, "seconds")],
)
def test_bad_requests(pulled, tmp_path, name, options, words):
    with pytest.raises(fv.InputError, match=words):
        pulled[1].animate(tmp_path / name, **options)
    assert not (tmp_path / name).exists()
