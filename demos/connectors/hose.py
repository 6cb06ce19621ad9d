"""A hose with cords at the neutral angle, arctan √2 = 54.7°, neither lengthens nor shortens under pressure.

There the cords alone balance the hoop and the axial stress, which is the netting analysis of a closed tube.
"""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

LENGTH, BORE, PLY, CORDS, PRESSURE = 80.0, 9.0, 10.0, 48, 0.3
mesh = fv.extrude(fv.read_mesh(geometry("hose.geo")), LENGTH, layers=16)


def braid(angle, segments=160):
    """Helices at that angle to the axis, half of them left-handed."""
    z, cord = np.linspace(0, LENGTH, segments + 1), np.arange(CORDS)[:, None]
    around = 4 * np.pi * (cord // 2) / CORDS + (-1) ** cord * z * np.tan(angle) / PLY
    points = np.dstack([PLY * np.cos(around), PLY * np.sin(around), z + 0 * around]).reshape(-1, 3)
    first = (cord * len(z) + np.arange(segments)).ravel()
    return fv.Mesh.from_arrays(points, np.column_stack([first, first + 1]), "interval")


growth = {}
for degrees in (45.0, 65.0, 54.7356):
    hose = fv.Solid(mesh, fv.NeoHookean(shear=1.0, bulk=2000.0))
    cords = hose.embed(braid(np.radians(degrees)), fv.SaintVenantKirchhoff(young=2e5, poisson=0.0), area=0.1)
    hose.fix("zmin")
    cap = hose.rigid("zmax")
    hose.pressure("bore", PRESSURE)
    hose.force(cap, (0, 0, PRESSURE * np.pi * BORE**2))  # the pressure on the cap
    fv.static(hose)
    growth[degrees] = 100 * hose.displacement(cap)[2] / LENGTH
    fv.say(f"Wound at {degrees:.1f}°, its length changes by {growth[degrees]:+.3f} %.")
    hose.plot("displacement_z", f"output/hose_{degrees:.0f}.png", section="y")

shorter, longer, neutral = growth.values()
confirm("it shortens below the neutral angle, and lengthens above it", shorter < 0 < longer)
confirm("at that angle the change is under 2 % of either", abs(neutral) < 0.02 * min(-shorter, longer))
netting = PRESSURE * np.pi * PLY**2 / CORDS * np.sqrt(3)
compare("force in a cord, against the netting analysis", cords.axial_force().mean(), netting, rtol=0.02)
