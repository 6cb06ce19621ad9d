"""Meshes, small models and independent formulas that many tests share."""

import numpy as np

import fenicsvisco as fv

PLANE_CELLS = ("triangle", "quadrilateral")
SOLID_CELLS = ("tetrahedron", "hexahedron", "prism")
CELLS = PLANE_CELLS + SOLID_CELLS
KINDS = (None, "plane_strain", "plane_stress", "axisymmetric")
ELEMENTS = [(cell, degree) for cell in CELLS[:4] for degree in (1, 2, 3, 4)]
ELEMENTS += [("prism", (p, q)) for p in (1, 2, 3) for q in (1, 2, 3)]
GMSH_CORNERS = {"quadrilateral": [0, 1, 3, 2], "hexahedron": [0, 1, 3, 2, 4, 5, 7, 6]}

# Materials. Each distinct law is compiled for each kind of solid, so the tests keep to a few.


def svk(young=1.0, poisson=0.3):
    return fv.SaintVenantKirchhoff(young=young, poisson=poisson)


def rubber(young=1.0, poisson=0.3):
    return fv.MooneyRivlin(young=young, poisson=poisson)


def viscous(elastic, tau=1.0):
    return fv.KelvinVoigt(elastic, retardation_time=tau)


# The laws again, in numpy. They take complex arguments, which gives derivatives to round-off.


def moduli(young, poisson):
    return young / (3 - 6 * poisson), young / (2 + 2 * poisson)


def svk_energy(C, young=1.0, poisson=0.3):
    bulk, shear = moduli(young, poisson)
    E = (C - np.eye(3)) / 2
    return shear * np.sum(E * E) + (bulk / 2 - shear / 3) * np.trace(E) ** 2


def rubber_energy(C, young=1.0, poisson=0.3):
    bulk, shear = moduli(young, poisson)
    J2 = np.linalg.det(C)
    first, second = J2 ** (-1 / 3) * np.trace(C), J2 ** (-2 / 3) * (np.trace(C) ** 2 - np.trace(C @ C)) / 2
    return bulk / 8 * (J2 + 1 / J2 - 2) + shear / 4 * (first + second - 6)


def first_piola(energy, F):
    nudged = F + 1e-30j * np.eye(9).reshape(9, 3, 3)
    return np.array([energy(f.T @ f).imag for f in nudged]).reshape(3, 3) / 1e-30


def cauchy(energy, F):
    return first_piola(energy, F) @ F.T / np.linalg.det(F)


def named(case):
    """The id of a case, which is a function and its arguments."""
    return "-".join([case[0].__name__, *map(str, case[1:])])


def orders(errors, ratio=2):
    """The orders of convergence between successive refinements."""
    errors = np.asarray(errors)
    return np.log(errors[:-1] / errors[1:]) / np.log(ratio)


# Meshes


def unit_mesh(cell, cells=2):
    dim = 2 if cell in PLANE_CELLS else 3
    return (fv.rectangle if dim == 2 else fv.box)((1,) * dim, np.broadcast_to(cells, dim).tolist(), cell)


def arrays(mesh):
    """The arguments of `Mesh.from_arrays` for a straight mesh."""
    return mesh.points.copy(), mesh.cells[:, GMSH_CORNERS.get(mesh.cell, slice(None))], mesh.cell


def distorted(cell, cells=2, seed=0):
    """The unit square or cube, with nodes shifted within its sides, numbered at random, and some cells mirrored."""
    points, nodes, _ = arrays(unit_mesh(cell, cells))
    random = np.random.default_rng(seed)
    points += random.uniform(-0.2, 0.2, points.shape) / cells * ((points > 0) & (points < 1))
    mirror = {"quadrilateral": [0, 3, 2, 1], "hexahedron": [4, 5, 6, 7, 0, 1, 2, 3], "prism": [3, 4, 5, 0, 1, 2]}
    nodes[::3] = nodes[::3][:, mirror.get(cell, [1, 0, *range(2, nodes.shape[1])])]
    order = random.permutation(len(points))
    return fv.Mesh.from_arrays(points[order], np.argsort(order)[nodes], cell)


def curved(cell, cells=2, order=2):
    """The unit square or cube, with its inside bent. gmsh itself says where the nodes of a cell lie."""
    import gmsh

    points, nodes, _ = arrays(unit_mesh(cell, cells))
    family = {"quadrilateral": "Quadrangle"}.get(cell, cell.capitalize())
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("General.AbortOnError", 0)  # it complains of cubic prisms, needlessly
    try:
        kind = gmsh.model.mesh.getElementType(family, order)
        local = np.zeros((gmsh.model.mesh.getElementProperties(kind)[3], 3))
        local[:, : points.shape[1]] = gmsh.model.mesh.getElementProperties(kind)[4].reshape(len(local), -1)
        linear = gmsh.model.mesh.getElementType(family, 1)
        shares = gmsh.model.mesh.getBasisFunctions(linear, local.ravel(), "Lagrange")[1].reshape(len(local), -1)
    finally:
        gmsh.finalize()
    x = (shares @ points[nodes]).reshape(-1, points.shape[1])
    x, numbers = np.unique(x.round(13) + 0.0, axis=0, return_inverse=True)
    x += 0.06 * np.sin(np.pi * x) * np.cos(2 * np.roll(x, 1, axis=1) + 0.3)
    return fv.Mesh.from_arrays(x, numbers.reshape(len(nodes), -1), cell)


def bent(mesh, place):
    """A straight mesh with quadratic cells at `place(x)`, for x (3, n). Vertices that come together are joined."""
    from fenicsvisco.mesh.element import Element

    element = Element(mesh.cell, 2, 2 if mesh.cell == "prism" else 1)

    def moved(x):
        return np.transpose(place(x.reshape(-1, mesh.dim).T)).reshape(x.shape)

    points, numbers = np.unique(moved(mesh.points).round(12) + 0.0, axis=0, return_inverse=True)
    return fv.Mesh(points, numbers[mesh.cells], element, moved(mesh.positions(element.nodes)))


def ring(inner, outer, cells, degrees=360, cell="quadrilateral"):
    flat = fv.rectangle((outer - inner, np.radians(degrees)), cells, cell, origin=(inner, 0))
    return bent(flat, lambda x: [x[0] * np.cos(x[1]), x[0] * np.sin(x[1])])


def disc(cells):
    """Of radius 1, from a square of so many cells a side."""
    square = fv.rectangle((2, 2), (cells, cells), origin=(-1, -1))
    flipped = square.midpoints().prod(axis=1) < 0  # so that no triangle has two sides on the rim
    square = fv.Mesh(square.points, _crossed(square, flipped), square.element)
    return bent(square, lambda x: [x[0] * np.sqrt(1 - x[1] ** 2 / 2), x[1] * np.sqrt(1 - x[0] ** 2 / 2)])


def _crossed(mesh, flipped):
    cells, pairs = mesh.cells.reshape(-1, 6).copy(), flipped.reshape(-1, 2).all(axis=1)
    cells[pairs] = cells[pairs][:, [0, 1, 5, 1, 2, 5]]
    return cells.reshape(-1, 3)


def at_radius(radius):
    return lambda x: np.isclose(np.hypot(x[0], x[1]), radius, rtol=1e-3)


def sides(dim):
    return [axis + end for axis in "xyz"[:dim] for end in ("min", "max")]


def everywhere(x):
    return np.ones(x.shape[1], dtype=bool)


# Models


def solid_on(mesh, material, degree=2, kind="plane_strain", **options):
    return fv.Solid(mesh, material, degree, kind=kind if mesh.dim == 2 else None, **options)


def on_rollers(solid):
    """Hold the three lower sides in their normal directions."""
    for axis in "xyz"[: solid.mesh.dim]:
        solid.fix(f"{axis}min", axis)
    return solid


def block(material, kind="plane_strain", degree=1, cells=1, **options):
    """A unit square or cube on rollers, which is exact for a uniform state."""
    mesh = unit_mesh("quadrilateral" if kind else "hexahedron", cells)
    return on_rollers(fv.Solid(mesh, material, degree, kind=kind, **options))


def tip(solid):
    """A record "u" of the axial displacement of a block's far corner."""
    return {"u": lambda: solid.displacement((1,) * solid.mesh.dim)[0]}


def oscillator(tau=0.0):
    """A mass of 1 on a massless spring of stiffness 1, with a dashpot τ beside it. It is linear in small motions."""
    spring = svk(poisson=0.0)
    solid = block(viscous(spring, tau) if tau else spring)
    solid.fix(everywhere, "y")
    solid.point_mass("xmax", 1.0)
    return solid


def beam(material, length=1.0, cells=(4, 1), **options):
    """A cantilever in plane strain, a fifth as deep as it is long."""
    solid = fv.Solid(fv.rectangle((length, length / 5), cells), material, kind="plane_strain", **options)
    solid.fix("xmin")
    return solid


def move_by(solid, region, displacement, **options):
    """Prescribe all components, from a function of x (3, n)."""
    parts = {axis: lambda x, k=k: displacement(x)[k] for k, axis in enumerate("xyz"[: solid.mesh.dim])}
    return solid.move(region, **parts, **options)


def read_series(path):
    """The times of a ParaView series and its frames, as VTK reads them."""
    import pyvista

    reader, frames = pyvista.get_reader(path), []
    for time in reader.time_values:
        reader.set_active_time_value(time)
        frames.append(reader.read()[0])
    return np.array(reader.time_values), frames


def cell_sizes(grid):
    """Signed areas or volumes of the cells of a frame."""
    if np.ptp(grid.points[:, 2]):
        return np.array(grid.compute_cell_sizes()["Volume"])
    corners = grid.points[grid.cell_connectivity.reshape(grid.n_cells, -1)]
    return np.cross(corners, np.roll(corners, -1, axis=1))[..., 2].sum(axis=1) / 2
