"""An elastic ring is thrown at a frictionless wall at 45 degrees (Carvalho 2019, 4.2.6)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

mesh = fv.extrude(fv.read_mesh(geometry("ring.geo")), thickness=1.0)


def throw(scheme):
    ring = fv.Solid(mesh, fv.MooneyRivlin(young=100.0, poisson=0.0), degree=(3, 1), density=0.01)
    ring.fix("zmin", "z")
    ring.fix("zmax", "z")
    ring.set_velocity((2**0.5, -(2**0.5), 0))
    wall = ring.wall((0, -12, 0), (0, 1, 0), penalty=1e6)
    record = {
        "velocity": lambda: ring.momentum() / (0.01 * mesh.measure),
        "force": lambda: wall.force()[1],
        "energy": lambda: ring.energy().kinetic + ring.energy().stored,
    }
    return fv.dynamic(ring, end=10.0, dt=0.05, scheme=scheme, record=record)


for scheme, reference in [(fv.Newmark(0.25, 0.5), 48.9), (fv.Newmark(1.0, 1.5), 55.5), (fv.Newmark(0.4, 0.7), 53.0)]:
    result = throw(scheme)
    along, away, _ = result["velocity"].T
    compare(f"{scheme}: exit angle", np.degrees(np.arctan2(along[-1], away[-1])), reference, atol=2)
    compare("  velocity along the wall, least and most", [along.min(), along.max()], [along[0]] * 2, rtol=1e-10)
    fv.say(f"  the energy peaks at {result['energy'].max() / result['energy'][0]:.5f} of its first value")

touching = result.time[result["force"] > 0]
compare("first contact", touching[0], 1.45, atol=1e-9)
compare("last contact", touching[-1], 7.3, rtol=0.05)
confirm("Newmark(0.4, 0.7) gains no energy", result["energy"].max() < 1.001 * result["energy"][0])
result.animate("output/ring_impact.gif", "von_mises")
