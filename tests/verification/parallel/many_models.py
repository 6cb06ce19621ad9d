"""Solve many models, and leave what each rank saw in `rank<N>.json`. `test_ranks.py` runs this under mpirun."""

import json
from pathlib import Path

from mpi4py import MPI

import numpy as np
from helpers import CELLS, beam, block, curved, distorted, on_rollers, rubber, solid_on, svk, tip, unit_mesh, viscous

import fenicsvisco as fv

PULSE = fv.Table([(0, 0), (0.5, 1), (1, 1), (1, 0)])


def readings(solid):
    inside, shared = np.array([[0.31, 0.17, 0.43], [0.5, 0, 0.5]])[:, : solid.mesh.dim]
    return {
        "displacement": lambda: [solid.displacement(inside), solid.displacement(shared)],
        "velocity": lambda: solid.velocity(inside),
        "stress": lambda: [solid.stress(inside), solid.stress(shared)],
        "reaction": lambda: solid.reaction("xmin"),
        "volume": solid.volume,
        "centre": solid.centre_of_mass,
        "energy": solid.energy,
    }


def rows(result):
    return {"time": result.time.tolist()} | {name: result[name].tolist() for name in result.names}


def loaded(mesh, degree, name):
    solid, dim = solid_on(mesh, viscous(rubber()), degree, density=1.0), mesh.dim
    solid.fix("xmin")
    solid.pressure("ymax", 0.02, history=PULSE)
    solid.pressure(lambda x: (x[0] > 0.999) & (x[1] < 0.999) | (x[1] < 1e-9), -0.01, follower=False)
    solid.force((1,) * dim, (0.001,) * dim)
    solid.gravity((0.01,) * dim)
    return rows(fv.quasistatic(solid, 1.5, dt=0.5, record=readings(solid), output=f"{name}.pvd"))


def two_materials():
    """The second material, the mass and the load are all at one end, where some ranks have no cell."""
    materials = {(lambda x: x[0] < 0.9): svk(), (lambda x: x[0] > 0.9): viscous(rubber())}
    solid = beam(materials, cells=(12, 2), density={(lambda x: x[0] < 0.9): 0.0, (lambda x: x[0] > 0.9): 0.1})
    solid.point_mass((1, 0), 1e-3)
    solid.traction("xmax", lambda x: [0 * x[1], 0.01 * x[1]])
    result = fv.dynamic(solid, 1.0, dt=0.25, record=readings(solid), output="two_materials.pvd")
    solid.plot("von_mises", "picture.png")
    result.to_csv("history.csv")
    result.plot("reaction", "chart.png")
    return rows(result)


def controlled(analysis):
    solid = beam(viscous(rubber()), density=0.05)
    solid.set_velocity(lambda x: [0 * x[0], 0.01 * x[0] ** 2])
    solid.pressure("ymax", 0.01, history=PULSE)
    return rows(analysis(solid, 2.0, tolerance=1e-3, record=readings(solid)))


def in_sequence(kind):
    solid = on_rollers(fv.Solid(distorted("quadrilateral", 3), rubber(), kind=kind))
    grip = solid.move("xmax", x=lambda x: 0.1 * x[1])
    fv.static(solid)
    solid.fix("ymax")
    grip.remove()
    return rows(fv.static(solid, steps=2, record=readings(solid)))


def from_a_script():
    solid = fv.Solid(fv.extrude(fv.read_mesh(Path(__file__).parents[3] / "meshes/plate.geo"), 10), svk(), (2, 1))
    solid.fix("rim")
    solid.pressure("zmax", 1e-4)
    return rows(fv.static(solid, record={"w": lambda: solid.displacement((0, 0, 0))}))


def collapse():
    solid = block(svk(poisson=0.0), cells=(3, 1))
    solid.move("xmax", x=-1.0, history=lambda t: 0.1 * t if t < 0.5 else 2.0)
    try:
        fv.quasistatic(solid, 1.0, dt=0.2, record=tip(solid))
    except fv.ConvergenceError as error:
        return {"u": error.result["u"][:3].tolist(), "time": round(solid.time, 3)}


def refusals():
    solid = solid_on(unit_mesh("triangle", 4), svk())
    calls = [
        lambda: solid.fix("wall"),
        lambda: solid.fix(lambda x: x[0] > 2),
        lambda: solid.force((0.9, 0.99), (1, 0)),
        lambda: solid.displacement((1.1, 0.5)),
        lambda: solid.move("xmax", x=lambda x: np.where(x[1] > 0.99, np.nan, 0)),
        lambda: fv.static(solid),
        lambda: fv.dynamic(solid, 1.0),
        lambda: fv.read_mesh("missing.geo"),
        lambda: solid.plot("strian", "never.png"),
        lambda: fv.static(block(svk()), output="history.csv/out.pvd"),
    ]
    messages = []
    for call in calls:
        try:
            call()
            messages.append(None)
        except fv.InputError as error:
            messages.append(str(error))
    return messages


MODELS = {
    **{cell: lambda cell=cell: loaded(distorted(cell), 3 if cell != "hexahedron" else 2, cell) for cell in CELLS},
    "curved_prism": lambda: loaded(curved("prism"), (2, 3), "curved_prism"),
    "one_cell": lambda: loaded(unit_mesh("hexahedron", 1), 2, "one_cell"),
    "two_prisms": lambda: loaded(unit_mesh("prism", 1), (3, 2), "two_prisms"),
    "two_materials": two_materials,
    "controlled_creep": lambda: controlled(fv.quasistatic),
    "controlled_motion": lambda: controlled(fv.dynamic),
    "plane_stress": lambda: in_sequence("plane_stress"),
    "axisymmetric": lambda: in_sequence("axisymmetric"),
    "from_a_script": from_a_script,
    "collapse": collapse,
}

if __name__ == "__main__":
    seen = {name: solve() for name, solve in MODELS.items()}
    seen["refusals"] = refusals()
    seen["cells"] = len(solid_on(unit_mesh("prism", 4), svk())._space.partition.cells)
    Path(f"rank{MPI.COMM_WORLD.rank}.json").write_text(json.dumps(seen))
