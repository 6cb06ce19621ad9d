"""Williams's toggle snaps through, at once or after creeping (Guimarães 2006, 4.1.2 and 4.2.4)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

plane = fv.read_mesh(geometry("toggle.geo"))
polymer = fv.KelvinChain(young=10.3e6, poisson=0.0, units=[(10.3e6, 10.0)])


def pressed(force, prisms=False):
    if prisms:
        toggle = fv.Solid(fv.extrude(plane, 0.753), polymer, degree=(3, 1))
    else:
        toggle = fv.Solid(plane, polymer, degree=4, kind="plane_stress", thickness=0.753)
    toggle.fix("ends")
    toggle.force("apex", (0, -force, 0)[: 2 + prisms])
    return toggle, lambda: -toggle.displacement((0, 0.386, 0)[: 2 + prisms])[1]


def snap(name, method, prisms=False):
    toggle, drop = pressed(1.0, prisms)
    result = fv.path(toggle, method, until=lambda: drop() > 0.6, response="instantaneous", record={"drop": drop})
    points = result.critical_points
    compare(f"{name}: loads of the limit points", [p.load_factor for p in points], [33.81, 31.23], rtol=0.005)
    compare("  their drops", [p.values["drop"] for p in points], [0.2319, 0.3911], rtol=0.01)
    confirm("  both are limit points", [p.kind for p in points] == ["limit"] * 2)
    return result


snap("prisms", "arc-length", prisms=True)
first, second = snap("arc length", "arc-length"), snap("displacement control", "gdcm")
compare("the two methods", *([p.load_factor for p in result.critical_points] for result in (first, second)), rtol=1e-4)
first.plot("drop", "output/toggle.png")

for share, drops, time in [
    (0.6, [0.08244, 0.11904, 0.16190], None),
    (0.7, [0.10467, 0.16554, 0.34860], None),
    (0.8, [0.13446, 0.40609, 0.51243], None),
    (0.85, [0.15549], 2.661),
    (0.9, [0.18858], 1.5055),
]:
    toggle, drop = pressed(33.81 * share)
    result = fv.creep_buckling(toggle, end=10.0, dt=1.0, record={"drop": drop})
    compare(
        f"  {share} of the limit load: drop",
        np.interp([1, 5, 10][: len(drops)], result.time, result["drop"]),
        drops,
        0.01,
    )
    if time:
        compare("  critical time", result.critical_time, time, rtol=0.02)
    else:
        confirm("  no critical time", result.critical_time is None)
for dt in (0.5, None):
    compare(
        f"  with dt = {dt}",
        fv.creep_buckling(pressed(33.81 * 0.9)[0], 10.0, dt).critical_time,
        result.critical_time,
        0.01,
    )
