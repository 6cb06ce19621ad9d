"""A nearly incompressible sheet hangs under its own weight (Carvalho 2019, 4.1.3)."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

mesh = fv.read_mesh(geometry("square.geo"))
elastic = fv.SaintVenantKirchhoff(young=1000.0, poisson=0.4999999)
viscous = fv.KelvinVoigt(elastic, retardation_time=0.2, viscous=fv.SaintVenantKirchhoff(young=1000.0, poisson=0.0))


def hung(material, clamped):
    block = fv.Solid(mesh, material, degree=3, density=25.0, kind="plane_stress")
    block.fix("ymax", "xy" if clamped else "y")
    block.fix((0.5, 1), "x")
    block.gravity((0, -10))
    return block


for clamped, settlement in [(False, 0.10728), (True, 0.09920)]:
    block = hung(elastic, clamped)
    fv.static(block)
    compare(
        f"settlement, top {'clamped' if clamped else 'sliding'}", -block.displacement((0.5, 0))[1], settlement, 0.005
    )
block.plot("stress_yy", "output/hanging_block.png")

block = hung(viscous, clamped=False)
fv.quasistatic(block, end=3.0, dt=0.05, order=1)
compare("the same after creep, top sliding", -block.displacement((0.5, 0))[1], 0.10728, rtol=0.005)
