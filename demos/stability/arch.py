"""A two-hinged arch bifurcates before its limit point, and buckles in creep (Guimarães 2006, 4.1.3 and 4.2.5)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

mesh = fv.read_mesh(geometry("arch.geo"))
polymer = fv.KelvinChain(young=12e6, poisson=0.0, units=[(12e6, 10.0)])


def pressed(load):
    """The load is P R²/EI."""
    arch = fv.Solid(mesh, polymer, degree=4, kind="plane_stress")
    for angle in np.radians([-53.13, 53.13]):
        arch.fix((100 * np.sin(angle), 100 * np.cos(angle)))
    arch.force((0, 100), (0, -100 * load))
    return arch, lambda: arch.displacement((0, 100)) * (1, -1)


for method in ("arc-length", "gdcm"):
    arch, crown = pressed(1.0)
    result = fv.path(
        arch, method, until=lambda crown=crown: crown()[1] > 30, response="instantaneous", record={"crown": crown}
    )
    points = result.critical_points
    confirm(f"{method}: a bifurcation, then a limit point", [p.kind for p in points] == ["bifurcation", "limit"])
    compare("  their loads", [p.load_factor for p in points], [12.989, 15.219], rtol=0.005)
    compare("  the drops of the crown", [p.values["crown"][1] for p in points], [10.779, 22.003], rtol=0.01)
result.plot("crown", "output/arch.png")

arch, crown = pressed(1.0)
result = fv.path(arch, until=lambda: crown()[1] > 20, response="instantaneous", branch=1)
confirm(
    f"on the other branch the crown sways by {crown()[0]:.3g}", abs(crown()[0]) > 2 and result.load_factor[-1] < 12.989
)
arch.plot("von_mises", "output/arch_branch.png")

for share, time, kind in [(0.7, 20.11, "limit"), (0.8, 9.821, "limit"), (0.9, 4.853, "bifurcation")]:
    result = fv.creep_buckling(pressed(12.989 * share)[0], end=100.0)
    compare(f"  {share} of the critical load: critical time", result.critical_time, time, rtol=0.02)
    confirm(f"  at a {kind} point", result.critical_points[0].kind == kind)
