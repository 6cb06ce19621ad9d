"""A massless bar with an end mass vibrates; without the mass, a viscous one creeps (Carvalho 2019, 4.1.1)."""

import numpy as np
from scipy.integrate import solve_ivp

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

steel = fv.SaintVenantKirchhoff(young=1e10, poisson=0.0)


def pulled(material):
    bar = fv.Solid(fv.read_mesh(geometry("bar.geo")), material, degree=3, kind="plane_stress", thickness=0.01)
    bar.fix("xmin")
    bar.force("xmax", (1e4, 0))
    return bar, {"end": lambda: bar.displacement((1, 0.025))[0]}


bar, record = pulled(steel)
bar.point_mass("xmax", 10.0)
result = fv.dynamic(bar, end=0.01, dt=2e-5, record=record)
result.plot("end", "output/bar_with_mass.png")
compare("first peak", result["end"].max(), 0.003984, rtol=0.005)
# The bar as a nonlinear spring: m a = F - E A (1 + u) (u + u²/2)
times = result.time[100::100]
spring = solve_ivp(
    lambda t, y: [y[1], 1e3 - 5e5 * (1 + y[0]) * (y[0] + y[0] ** 2 / 2)],
    (0, 0.01),
    [0, 0],
    t_eval=times,
    rtol=1e-9,
    atol=1e-12,
)
compare("motion at t = 0.002 ... 0.01", result["end"][100::100], spring.y[0], rtol=0.005)

for tau in (0.004, 0.008):
    bar, record = pulled(fv.KelvinVoigt(steel, retardation_time=tau))
    result = fv.quasistatic(bar, end=0.016, dt=2e-5, record=record)
    exact = 0.002 * (1 - np.exp(-result.time / tau))
    compare(f"creep at t = 0.004 ... 0.016, tau = {tau}", result["end"][200::200], exact[200::200], rtol=0.005)
