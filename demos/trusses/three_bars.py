"""Three elastoplastic bars, loaded and then cycled (Proença 2018)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare

HARDENING, TOP = 1000 / 9, (0, 100)
mesh = fv.Mesh.from_arrays([(-100 * 3**0.5, 0), (0, 0), (100 * 3**0.5, 0), TOP], [(0, 3), (1, 3), (2, 3)], "interval")


def cycled(hardening, control, values):
    """Rows of δ, P, σ1, σ2, εp1, εp2 and α2, at each of the values of the force or the movement."""
    steel = fv.Elastoplastic(young=1000.0, yield_stress=4.0, **{hardening: HARDENING})
    truss = fv.Truss(mesh, steel, area=1.0, geometry="linear")
    truss.fix("ymin")
    history = fv.Table(enumerate([0, *values]))
    if control == "force":
        truss.force(TOP, (0, 1), history=history)
    else:
        truss.move(TOP, y=1.0, history=history)

    def row():
        plastic = *truss.plastic_strain()[:2], truss.plastic_strain(accumulated=True)[1]
        return truss.displacement(TOP)[1], -truss.reaction("ymin")[1], *truss.stress()[:2], *plastic

    rows = fv.quasistatic(truss, end=len(values), dt=1, record={"row": row})["row"][1:]
    truss.plot("plastic_strain", "output/three_bars.png", scale=10)
    return rows


def check(name, rows, reference):
    for ours, theirs in zip(rows, np.array(reference), strict=True):
        compare(f"{name}: δ, P, σ1, σ2", ours[:4], theirs[:4], atol=1e-6)
        compare("  εp1, εp2, α2", ours[4:], theirs[4:], atol=1e-7)


LOADING = [
    (0.4, 5.0, 1.0, 4.0, 0, 0, 0),
    (0.8, 6.4, 2.0, 4.4, 0, 0.0036, 0.0036),
    (1.2, 7.8, 3.0, 4.8, 0, 0.0072, 0.0072),
    (1.6, 9.2, 4.0, 5.2, 0, 0.0108, 0.0108),
    (2.0, 9.7, 4.1, 5.6, 0.0009, 0.0144, 0.0144),
]
CYCLES = {
    ("isotropic", "force"): [
        (1.224, 0, 2.16, -2.16, 0.0009, 0.0144, 0.0144),
        (0.88, -4.3, 1.3, -5.6, 0.0009, 0.0144, 0.0144),
        (-0.6628571, -9.7, -2.5571429, -7.1428571, 0.0009, 0.0005143, 0.0282857),
        (0.1131429, 0, -0.6171429, 0.6171429, 0.0009, 0.0005143, 0.0282857),
        (1.2065306, 9.7, 2.1163265, 7.5836735, 0.0009, 0.0044816, 0.0322531),
    ],
    ("kinematic", "force"): [
        (1.224, 0, 2.16, -2.16, 0.0009, 0.0144, 0.0144),
        (1.2, -0.3, 2.1, -2.4, 0.0009, 0.0144, 0.0144),
        (-2.0, -9.7, -4.1, -5.6, -0.0009, -0.0144, 0.0432),
        (-1.224, 0, -2.16, 2.16, -0.0009, -0.0144, 0.0432),
        (2.0, 9.7, 4.1, 5.6, 0.0009, 0.0144, 0.072),
    ],
    ("isotropic", "movement"): [
        (0, -7.38, -0.9, -6.48, 0.0009, 0.00648, 0.02232),
        (-2, -12.76, -4.28, -8.48, -0.00072, -0.01152, 0.04032),
        (0, 9.504, 0.72, 8.784, -0.00072, -0.008784, 0.043056),
        (2, 15.208, 4.424, 10.784, 0.000576, 0.009216, 0.061056),
    ],
    ("kinematic", "movement"): [
        (0, -4.5, -0.9, -3.6, 0.0009, 0.0036, 0.0252),
        (-2, -9.7, -4.1, -5.6, -0.0009, -0.0144, 0.0432),
        (0, 4.5, 0.9, 3.6, -0.0009, -0.0036, 0.054),
        (2, 9.7, 4.1, 5.6, 0.0009, 0.0144, 0.072),
    ],
}
for (hardening, control), cycle in CYCLES.items():
    given = [row[control == "force"] for row in LOADING + cycle]
    check(f"{hardening}, by {control}", cycled(hardening, control, given), LOADING + cycle)
