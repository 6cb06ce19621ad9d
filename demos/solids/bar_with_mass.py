"""A massless bar with an end mass vibrates; without the mass, a viscous one creeps (Carvalho 2019, 4.1.1)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

steel = fv.SaintVenantKirchhoff(young=1e10, poisson=0.0)


def pulled(material):
    bar = fv.Solid(fv.rectangle((1, 0.05), (4, 1)), material, degree=3, kind="plane_stress", thickness=0.01)
    bar.fix("xmin")
    bar.force("xmax", (1e4, 0))
    return bar, {"end": lambda: bar.displacement((1, 0.025))[0]}


bar, record = pulled(steel)
bar.point_mass("xmax", 10.0)
result = fv.dynamic(bar, end=0.01, dt=2e-5, record=record)
result.plot("end", "output/bar_with_mass.png")
compare("first peak", result["end"].max(), 0.003984, rtol=0.005)
compare("its time", result.time[result["end"].argmax()], np.pi / 707.107, rtol=0.005)

for tau in (0.004, 0.008):
    bar, record = pulled(fv.KelvinVoigt(steel, retardation_time=tau))
    result = fv.quasistatic(bar, end=0.016, dt=2e-5, record=record)
    exact = 0.002 * (1 - np.exp(-result.time / tau))
    compare(f"creep at t = 0.004 ... 0.016, tau = {tau}", result["end"][200::200], exact[200::200], rtol=0.005)
