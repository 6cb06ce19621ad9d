"""O-rings and pinched tubes of any size, mesh, degree, units, friction and K/G, all with no settings."""

import warnings

import numpy as np
import pytest
from helpers import at_radius
from parts import neo, polar, round_section

import fenicsvisco as fv


class Draw:
    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.length, self.stress = random.choice([1e-3, 1, 25.4]) * random.uniform(0.5, 2), random.choice([1, 1e6, 145])
        self.degree, self.cell = (
            int(random.choice([1, 2, 2, 2, 3, 4])),
            str(random.choice(["triangle", "quadrilateral"])),
        )
        self.friction = random.uniform(0, 0.8) * (random.random() < 0.75)
        self.shear = self.stress * random.uniform(0.3, 3)
        self.rubber = neo(self.shear, self.shear * np.exp(random.uniform(np.log(10), np.log(5000))))


def o_ring(draw):
    """Squeezed by 10 to 30 % in a groove, and then under a fluid of up to three times its shear modulus."""
    random, a = draw.random, 2 * draw.length
    middle, squeeze = a * random.uniform(3, 20), random.uniform(0.1, 0.3)
    around = 8 * int(random.integers(6, 25) // draw.degree + 1)
    solid = fv.Solid(round_section((middle, 0), a, around, draw.cell), draw.rubber, draw.degree, kind="axisymmetric")
    side = middle + a * random.uniform(1.05, 1.6)
    solid.tool(fv.Profile([(middle - 2 * a, -a), (side, -a), (side, 1.5 * a)]), friction=draw.friction)
    lid = solid.wall((0, a), (0, -1), friction=draw.friction)
    solid.move(lid, y=-2 * a * squeeze)
    results = [fv.static(solid)]
    squeezed = lid.force()[1]
    fluid = solid.fluid_pressure((middle - a, 0), draw.shear * random.uniform(0.3, 3))
    results.append(fv.static(solid))
    assert lid.force()[1] < squeezed < 0 and not fluid.leaks()
    return results


def tube(draw):
    """Pinched by two rollers until its two walls are 5 to 20 % thinner than they were."""
    random, outer = draw.random, 5 * draw.length
    wall, roller = outer * random.uniform(0.12, 0.3), outer * random.uniform(0.4, 1.2)
    through, along = int(random.integers(4, 10) // draw.degree + 1), int(random.integers(60, 140) // draw.degree)
    angles = np.pi * (np.linspace(0, 1, along + 1) ** random.uniform(1, 1.15) - 0.5)  # so that the meshes do not match
    mesh = polar(np.linspace(outer - wall, outer, through + 1), angles, cell=draw.cell)
    solid = fv.Solid(mesh, draw.rubber, draw.degree, kind="plane_strain")
    solid.fix("xmin", "x")
    bore = solid.contact(None if random.random() < 0.5 else at_radius(outer - wall), friction=draw.friction)
    rollers, gap = [], 2 * wall * random.uniform(0.8, 0.95)
    for sign in (1, -1):
        rollers.append(solid.tool(fv.Sphere((0, sign * (outer + roller)), roller), friction=draw.friction))
        solid.move(rollers[-1], y=-sign * (outer - gap / 2))
    results = [fv.static(solid)]
    assert rollers[0].force()[1] == pytest.approx(-rollers[1].force()[1], rel=1e-5)
    upper, lower = (y + solid.displacement((0, y))[1] for y in (outer - wall, wall - outer))
    assert -0.05 * wall < upper - lower < gap and bore.penetration() < 0.05 * wall
    return results


def run(seed):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The result is not to be trusted, since the cells of")  # linear ones lock
        return (o_ring, tube)[seed % 2](Draw(seed))


@pytest.mark.full
def test_nearly_all_of_a_hundred_finish():
    failed = []
    for seed in range(100):
        try:
            run(seed)
        except fv.ConvergenceError:
            failed.append(seed)
    print(f"{100 - len(failed)} of 100 finish; not {failed}")
    assert len(failed) <= 3
