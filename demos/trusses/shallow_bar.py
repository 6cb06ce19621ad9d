"""A shallow bar snaps through, at once or after creeping (Guimarães 2006, annexes A and B)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm

TOP, LIMIT = (2499, 25), 9.632615
mesh = fv.Mesh.from_arrays([(0, 0), TOP], [(0, 1)], "interval")


def shallow():
    bar = fv.Truss(mesh, fv.KelvinChain(young=5e7, poisson=0.0, units=[(5e7, 10.0)]))
    bar.fix((0, 0))
    bar.fix(TOP, "x")
    return bar, {"d": lambda: -bar.displacement(TOP)[1]}


bar, record = shallow()
bar.force(TOP, (0, -1))
result = fv.path(bar, until=lambda: record["d"]() > 55, response="instantaneous", record=record)
result.plot("d", "output/shallow_bar.png")
z = 25 - result["d"]
exact = 5e7 * z * (25**2 - z**2) / (2 * np.hypot(*TOP) ** 3)
compare("largest miss of the exact path", np.abs(result.load_factor - exact).max(), 0, atol=1e-6 * LIMIT)
compare("limit loads", [point.load_factor for point in result.critical_points], [LIMIT, -LIMIT], rtol=5e-4)
compare("their deflections", [point.values["d"] for point in result.critical_points], [10.56624, 39.43376], rtol=0.02)

for share, deflections, time in [
    (0.48, [2.74494, 3.06992, 4.18359, 5.23637, 6.58064, 7.96178, 8.25031], None),
    (0.54, [3.17859, 3.57236, 4.96228, 6.37220], 34.7690),
    (0.60, [3.64529, 4.12176, 5.87820, 7.90694], 16.9156),
    (0.70, [4.51965, 5.18440, 8.04089], 7.67104),
    (0.80, [5.57554, 6.56622], 3.65132),
    (0.90, [6.98464, 8.94809], 1.38664),
]:
    bar, record = shallow()
    bar.force(TOP, (0, -share * LIMIT))
    result = fv.creep_buckling(bar, end=100.0, dt=1.0, record=record)
    compare(f"  {share} of the limit load: d at once", result["d"][0], deflections[0], rtol=1e-4)
    compare(
        "  at t = 1, 5, 10, ...", result["d"][[1, 5, 10, 20, 50, 100][: len(deflections) - 1]], deflections[1:], 0.002
    )
    if time:
        compare("  critical time", result.critical_time, time, rtol=0.01)
    else:
        confirm("  no critical time", result.critical_time is None)
