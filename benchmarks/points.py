"""Reading 100,000 points of a solid of about 10,000 cells, beside DOLFINx's own search and `Function.eval`."""

import time

from mpi4py import MPI  # noqa: F401  (must load before DOLFINx)

import numpy as np
from dolfinx import geometry

import fenicsvisco as fv

POINTS = np.random.default_rng(0).random((100_000, 3))


def skewed(cell, count):
    """The unit square or cube, with its inner nodes moved, so that the search must iterate."""
    dim = 2 if cell in ("triangle", "quadrilateral") else 3
    mesh = (fv.rectangle if dim == 2 else fv.box)((1,) * dim, (count,) * dim, cell)
    inner = (mesh.points > 1e-9) & (mesh.points < 1 - 1e-9)
    mesh.points += np.random.default_rng(1).uniform(-0.15, 0.15, mesh.points.shape) / count * inner
    return mesh


def by_dolfinx(function, points):
    domain = function.function_space.mesh
    near = geometry.compute_collisions_points(geometry.bb_tree(domain, domain.topology.dim), points)
    cells = geometry.compute_colliding_cells(domain, near, points)
    return function.eval(points, cells.array[cells.offsets[:-1]])


def timed(work, *arguments):
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


print(
    f"{'cell':<15}{'cells':>7}{'first read':>12}{'stress':>9}{'strain':>9}{'DOLFINx':>9}{'ratio':>7}{'differ by':>11}"
)
for cell, count in [("triangle", 71), ("quadrilateral", 100), ("tetrahedron", 12), ("prism", 17), ("hexahedron", 22)]:
    mesh = skewed(cell, count)
    dim = mesh.dim
    solid = fv.Solid(mesh, fv.NeoHookean(young=1.0, poisson=0.3), kind="plane_strain" if dim == 2 else None)
    solid.set_velocity(lambda x, dim=dim: np.sin(3 * x[:dim]))
    solid.volume()  # it compiles the law, as any analysis would have
    (ours, first), (_, stress), (_, strain) = (
        timed(f, POINTS[:, :dim]) for f in (solid.velocity, solid.stress, solid.strain)
    )
    theirs, peer = timed(by_dolfinx, solid.function("velocity"), POINTS * (np.arange(3) < dim))
    times = f"{first:>10.2f} s{stress:>7.2f} s{strain:>7.2f} s{peer:>7.2f} s{peer / first:>7.1f}"
    print(f"{cell:<15}{mesh.num_cells:>7}{times}{np.median(np.abs(ours - theirs)):>11.0e}")
