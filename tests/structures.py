"""Columns, arches and trusses whose critical loads are known, for the tests of stability."""

import numpy as np
from helpers import arrays, svk
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import fenicsvisco as fv

EULER = np.pi**2 * 1000 / (4 * 100**2)  # of `column`
TOP = (0, 100)


def chain(young=1.0, units=((1.0, 10.0),), poisson=0.0):
    """The moduli of the units are given as multiples of `young`."""
    return fv.KelvinChain(young=young, poisson=poisson, units=[(young * share, time) for share, time in units])


def strip(cell="quadrilateral", cells=8):
    return fv.rectangle((1, 100), (1, cells), cell, origin=(-0.5, 0))


def column(material=None, mesh=None, degree=4, kind="plane_stress", support="clamped", **options):
    """An unloaded column of length 100, with EI = 1000 and a mass of 1 per length: "clamped", "pinned" or "free"."""
    solid = fv.Solid(mesh or strip(), material or svk(12000.0, 0.0), degree, density=1.0, kind=kind, **options)
    if support == "clamped":
        solid.fix("ymin")
    elif support == "pinned":
        solid.fix((0, 0))
        solid.fix(TOP, "x")
    return solid


def square_column(cell="hexahedron", degree=3, clamped=True):
    """The same in 3D, along z."""
    mesh = fv.box((1, 1, 100), (1, 1, 6), cell, origin=(-0.5, -0.5, 0))
    solid = fv.Solid(mesh, svk(12000.0, 0.0), degree, density=1.0)
    if clamped:
        solid.fix("zmin")
    return solid


def two_bars(rise=0.2, material=None, span=1.0, **options):
    """Von Mises's truss, unloaded, and a function that gives the place of its apex over the half-span."""
    mesh = fv.Mesh.from_arrays(span * np.array([(-1, 0), (0, rise), (1, 0)]), [(0, 1), (1, 2)], "interval")
    truss = fv.Truss(mesh, material or svk(1.0, 0.0), area=span**2, **options)
    truss.fix("ymin")
    return truss, lambda: truss.displacement((0, span * rise)) / span + (0, rise)


def carried(height, rise=0.2):
    """The force on the apex of `two_bars`, over EA, at which it stands so high."""
    return height * (rise**2 - height**2) / (1 + rise**2) ** 1.5


LIMIT = carried(0.2 / np.sqrt(3))


def time_to_snap(share, units=((1.0, 10.0),), rise=0.2):
    """For `two_bars` of a `chain` under a share of its limit load: by integrating the chain's equations."""
    (moduli, times), square = np.transpose(units), 1 + rise**2
    pull = share * carried(rise / np.sqrt(3), rise) * np.sqrt(square) / 2  # the stress is -pull / height
    last = np.cbrt(pull * square)

    def creep_at(height):
        return (height**2 - rise**2) / (2 * square) + pull / height

    def margin(time, strains):
        return strains.sum() - creep_at(last)

    def rates(time, strains):
        height = (
            brentq(lambda y: creep_at(y) - strains.sum(), last, rise, xtol=1e-15) if margin(time, strains) > 0 else last
        )
        return (-pull / height / moduli - strains) / times

    margin.terminal = True
    span = (0, 1000 * times.max())
    return solve_ivp(rates, span, 0 * times, "BDF", events=margin, rtol=1e-7, atol=1e-12).t_events[0][0]


def kinds(result):
    return [point.kind for point in result.critical_points]


def loads(result):
    return [point.load_factor for point in result.critical_points]


def side_by_side(widths, cells=4):
    """Separate strips of length 100, the first at x = 0 and the others 3 apart."""
    parts = [
        arrays(fv.rectangle((width, 100), (1, cells), "quadrilateral", origin=(3 * k, 0)))
        for k, width in enumerate(widths)
    ]
    points, nodes, _ = zip(*parts, strict=True)
    nodes = [some + k * len(points[0]) for k, some in enumerate(nodes)]
    return fv.Mesh.from_arrays(np.vstack(points), np.vstack(nodes), "quadrilateral")


def strut_and_tie(width, tangential=0.0, **options):
    """`column` under Euler's load, of which a share follows its end, beside a thin one that is pulled as hard."""
    solid = column(mesh=side_by_side([1, width], 24), **options)

    def strut(x):
        return (x[1] > 99.99) & (x[0] < 2)

    solid.force(strut, (0, (tangential - 1) * EULER))
    solid.force(lambda x: (x[1] > 99.99) & (x[0] > 2), (0, EULER))
    if tangential:
        solid.pressure(strut, tangential * EULER)
    return solid


def free_strip(length, **options):
    """A free `column` of any length."""
    return column(mesh=fv.rectangle((1, length), (1, 20), "quadrilateral"), support="free", **options)
