"""The four Kelvin-Voigt laws part ways in strong compression (Carvalho 2019, 4.2.4)."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

mesh = fv.extrude(fv.read_mesh(geometry("block.geo")), thickness=1.0)
LAWS = {"S": fv.SaintVenantKirchhoff, "C": fv.MooneyRivlin}
STRETCHES = {  # on days 25, 50, 100, 150 and 600, from an independent computation
    (0.0, "LSS"): [0.892278, 0.809642, 0.686950, 0.581680],
    (0.0, "LSC"): [0.915660, 0.868380, 0.811398, 0.775386, 0.645171],
    (0.0, "LCS"): [0.899847, 0.851719, 0.831546, 0.830155, 0.830059],
    (0.0, "LCC"): [0.918794, 0.880612, 0.848195, 0.836911, 0.830060],
    (0.49, "LSS"): [0.920775, 0.865079, 0.797567, 0.762757, 0.722584],
    (0.49, "LSC"): [0.937627, 0.911885, 0.887411, 0.871718, 0.810653],
    (0.49, "LCS"): [0.929229, 0.905285, 0.892646, 0.885630, 0.866185],
    (0.49, "LCC"): [0.936128, 0.904854, 0.877990, 0.868699, 0.863228],
}


def compress(poisson, name):
    elastic, viscous = (LAWS[letter](young=11.0, poisson=poisson) for letter in name[1:])
    bar = fv.Solid(mesh, fv.KelvinVoigt(elastic, 45.4545, viscous), degree=(3, 1))
    for side in ("xmin", "ymin", "zmin", "zmax"):
        bar.fix(side, side[0])
    bar.traction("xmax", (-2.5, 0, 0))
    return fv.quasistatic(bar, 600, dt=1, order=1, record={"stretch": lambda: 1 + bar.displacement((1, 0, 0))[0]})


for (poisson, name), reference in STRETCHES.items():
    try:
        result = compress(poisson, name)
    except fv.ConvergenceError as error:  # Saint Venant-Kirchhoff's law cannot carry this load
        result = error.result
        compare(f"{name}, poisson {poisson}: collapses on day", result.time[-1], 210, rtol=0.05)
        confirm("  and is never inverted", result["stretch"].min() > 0)
    days = [day for day in (25, 50, 100, 150, 600) if day <= result.time[-1]]
    compare(f"{name}, poisson {poisson}: stretch", result["stretch"][days], reference, atol=1e-5)
result.plot("stretch", "output/large_compression.png")
