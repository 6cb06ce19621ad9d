"""The pad, with elastic and Kelvin-Voigt cells in turn, in imitation of a Zener solid (Carvalho 2019, 4.2.8).

The source gives no pressure and no values. Its trends are checked, and the relaxed state against `static`.
"""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

mesh = fv.read_mesh(geometry("pad.geo"))


def pressed(tau, history=None):
    viscous = fv.KelvinVoigt(fv.MooneyRivlin(young=33.6, poisson=0.49), retardation_time=tau)
    materials = {
        lambda x: True: fv.MooneyRivlin(young=26.772, poisson=0.484),
        lambda x: (x // 2.5).sum(0) % 2 == 1: viscous,
    }
    pad = fv.Solid(mesh, materials, degree=3)
    for side in ("xmin", "ymin", "zmin"):
        pad.fix(side, side[0])
    pad.pressure("patch", 15.0, follower=False, history=history)
    return pad, lambda: -pad.displacement((0, 0, 10))[2]


dents = {}
for tau in (3.0, 0.75):
    pad, dent = pressed(tau, fv.Table([(0, 0), (5, 1), (10, 1), (15, 0)]))
    result = fv.quasistatic(pad, end=20.0, dt=0.2, order=1, record={"dent": dent})
    dents[tau] = result["dent"][25::25]
    fv.say(f"tau = {tau}: dent at t = 5, 10, 15, 20:", dents[tau].round(4))
confirm("the more viscous pad lags, both ways", dents[3][1] < dents[0.75][1] and dents[3][3] > dents[0.75][3])

crept, crept_dent = pressed(0.75)
fv.quasistatic(crept, end=30.0, dt=1.0, order=1)
pad, dent = pressed(0.75)
fv.static(pad)
compare("after a long creep, and relaxed by static", crept_dent(), dent(), rtol=1e-5)
pad.plot("von_mises", "output/chessboard_pad.png")
