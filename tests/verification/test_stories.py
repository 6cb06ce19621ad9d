"""What must hold for any small model, over any sequence of loads, removals, analyses and restores."""

import json
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stories import PROPERTIES, Telling, assert_near, check, draw

import fenicsvisco as fv

# Few laws and kinds, since each pair is compiled.
LAWS, KINDS = ("elastic", "Kelvin-Voigt", "incompressible", "rubber", "plastic"), ("plane_strain", "axisymmetric")
# Seeds of `draw`, so a change to it needs new ones.
FOUND = {
    16: "the mass of an instant hides that the tangent is unsymmetric",
    20: "the slower motions of a dashpot outlast the fastest",
    132: "a function jumps within round-off of a row",
    149: "the step can nearly follow the waves of pressure",
    262: "the viscous pressure does negative work at some points",
    345: "a function has two kinks between its samples",
    611: "the step after a sudden move takes the loss of that move back",
    1094: "jumps in two steps running seem to make energy",
    1247: "a kink of the temperature does work on an incompressible body",
}


@pytest.mark.parametrize("holds", PROPERTIES)
@settings(max_examples=10)
@given(seed=st.integers(0, 2**32))
def test_a_few_stories(holds, seed):
    check(draw(seed, KINDS, LAWS), seed, [holds])


@pytest.mark.parametrize("seed", FOUND, ids=FOUND.values())
def test_the_stories_that_found_a_fault(seed):
    check(draw(seed), seed, [PROPERTIES[seed % len(PROPERTIES)]])


def test_round_off_in_a_dashpot_does_not_stall_the_steps():
    story = draw(3029)
    told = Telling(story, steps=None).tell(story.stages)
    assert sum(result.stats.steps for _, result, _ in told.results) < 200


def rows(seed):
    story = draw(seed, (*KINDS, "plane_stress"), LAWS)
    told = Telling(story).tell(story.stages)
    return [told.rows(name).tolist() for name in ("u", "R", "energy")]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("count", [8, pytest.param(40, marks=pytest.mark.full)])
def test_the_same_on_two_ranks(mpirun, count):
    for seed, shared in enumerate(json.loads(mpirun(2, __file__, count))):
        for ours, theirs in zip(shared, rows(seed), strict=True):
            assert_near(f"seed {seed}", np.array(ours), np.array(theirs), 1e-3)


@pytest.mark.full
@pytest.mark.parametrize("seed", range(60))
def test_stories_of_every_kind_and_law(seed):
    check(draw(seed), seed)


if __name__ == "__main__":
    fv.say(json.dumps([rows(seed) for seed in range(int(sys.argv[1]))]))
