"""A viscoelastic column buckles later the more viscous it is (Carvalho 2019, 4.2.7).

Elastic and Kelvin-Voigt layers take turns along the column, in imitation of a Zener solid.
"""

import numpy as np
from scipy.integrate import solve_ivp

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

EULER = np.pi**2 * 29.8 * (2**3 / 12) / (4 * 100**2)
mesh = fv.extrude(fv.read_mesh(geometry("column.geo")), thickness=100.0, layers=10)


def layers(law, tau):
    viscous = fv.KelvinVoigt(law(young=33.6, poisson=0.49), retardation_time=tau)
    return {lambda x: x[2] // 10 % 2 == 0: law(young=26.772, poisson=0.484), lambda x: x[2] // 10 % 2 == 1: viscous}


def onset(material, base="xyz"):
    """The force at which the top has swayed by a tenth of the length."""
    column = fv.Solid(mesh, material, degree=3)
    column.fix("zmin", base)
    column.fix((0, 0, 0), "x")
    column.fix("ymin", "y")
    # A force of 0.016 over the top, whose resultant is 0.1 % of the length off the axis
    column.traction("zmax", lambda x: (0, 0, -0.008 * (1 + 0.3 * (x[0] - 1))), history=lambda t: t / 100)
    record = {"sway": lambda: column.displacement((1, 0.5, 100))[0]}
    result = fv.quasistatic(column, end=100.0, dt=0.1, order=1, record=record, until=lambda: record["sway"]() > 10)
    return 0.016 * np.interp(10, result["sway"], result.time) / 100, column


forces = {tau: onset(layers(fv.MooneyRivlin, tau))[0] for tau in (0.3, 3.0, 30.0)}
compare("onset for tau = 0.3, and Euler's load", forces[0.3], EULER, rtol=0.1)
confirm(f"it is later for tau = 3 ({forces[3]:.5f}) and 30 ({forces[30]:.5f})", forces[0.3] < forces[3] < forces[30])
force, column = onset(layers(fv.SaintVenantKirchhoff, 3.0))
compare("law LSS against LCC, tau = 3", force, forces[3], rtol=0.005)


def zener(tau):
    """The solid that the layers imitate, whose creep has the same retardation time."""
    share = 23.744 / (23.744 + 29.8)
    return fv.Prony(fv.MooneyRivlin(young=23.744 + 29.8, poisson=0.487), terms=[(share, tau * (1 - share))])


def beam_theory(tau):
    """The onset for a Zener beam in its first mode. The force is the variable, and the creep's sway the unknown."""
    sudden, offset = EULER * (23.744 + 29.8) / 29.8, 0.1 * 4 / np.pi

    def sway(force, creep):
        return (creep + offset * force / sudden) / (1 - force / sudden)

    def slope(force, creep):
        return (force * (sway(force, creep) + offset) * (1 / EULER - 1 / sudden) - creep) / (0.00016 * tau)

    def beyond(force, creep):
        return sway(force, creep[0]) - 10

    beyond.terminal = True
    return solve_ivp(slope, (0, 0.999 * sudden), [0], "BDF", events=beyond, rtol=1e-6).t_events[0][0]


# The elastic layers lie nearer the base, and take 55 % of the bending, which softens a relaxed column by 1 %. Under a
# fast load the imitation is rough: the viscous layers are then rigid, and keep their neighbours from swelling.
for tau, rtol in ((0.3, 0.02), (3.0, 0.02), (30.0, None)):
    compare(f"tau = {tau}: the layers, and the Zener solid", forces[tau], onset(zener(tau))[0], rtol=rtol)
# A clamped base keeps the section from swelling, which beam theory leaves out. So this one is held along z alone.
compare("tau = 3: the Zener solid, and beam theory", onset(zener(3.0), base="z")[0], beam_theory(3.0), rtol=0.02)
column.plot("displacement_x", "output/layered_column.png")
