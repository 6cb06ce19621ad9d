"""A block on a rough incline sticks below the angle of friction, and slides above it."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

FRICTION, G = 0.4, 9.81  # the angle of friction is 21.8 degrees


def released(degrees):
    """The acceleration down the slope. Gravity is tilted in place of the floor."""
    angle = np.radians(degrees)
    law = fv.NeoHookean(young=1e5, poisson=0.3)
    block = fv.Solid(fv.rectangle((1, 0.3), (6, 2)), law, density=1.0, kind="plane_strain")
    block.wall((0, 0), (0, 1), friction=FRICTION)
    block.gravity((G * np.sin(angle), -G * np.cos(angle)))
    record = {"speed": lambda: block.momentum()[0] / 0.3}
    result = fv.dynamic(block, end=1.0, dt=0.01, scheme=fv.Newmark(0.4, 0.7), record=record)
    return (result["speed"][100] - result["speed"][50]) / 0.5, angle


compare("acceleration at 21 degrees", released(21)[0], 0, atol=1e-6)
for degrees in (23, 35):
    acceleration, angle = released(degrees)
    compare(f"acceleration at {degrees} degrees", acceleration, G * (np.sin(angle) - FRICTION * np.cos(angle)), 0.005)
