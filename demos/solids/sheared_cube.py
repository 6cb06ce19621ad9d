"""A neo-Hookean cube is sheared and pressed. The reference is from DOLFINx, FElupe and CalculiX alike."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

rubber = fv.NeoHookean(shear=1.0, bulk=50.0, volumetric="quadratic")
cube = fv.Solid(fv.box((1, 1, 1), (10, 10, 10), cell="tetrahedron"), rubber, degree=2)
cube.fix("zmin")
cube.move("zmax", x=0.3, y=0.0, z=-0.15)
fv.static(cube, steps=10)
compare("reaction of the top", cube.reaction("zmax"), (0.1799295, 0.0029743, -0.5966332), atol=1e-6)
cube.plot("von_mises", "output/sheared_cube.png")
