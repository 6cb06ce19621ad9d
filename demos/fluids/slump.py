"""A heap of paste slumps on a frictionless floor, by both fluid laws (Carvalho 2019, 4.3.1)."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

plane = fv.read_mesh(geometry("heap.geo"))
REFERENCE = {  # the drop of the top and the spread of the toe, at t = 0.5, 1, 1.5 and 2
    "carvalho": [(0.2895, 0.1842), (0.5407, 0.3667), (0.7344, 0.5192)],
    "newtonian": [(0.2927, 0.1873), (0.5610, 0.3919), (0.7861, 0.5871), (0.9806, 0.7710)],
}


def heap_of(law, mesh, **options):
    heap = fv.Solid(mesh, fv.Fluid(bulk=83333.3, viscosity=335.570, law=law), density=25.0, **options)
    for side in ("xmin", "zmin", "zmax")[: 1 if mesh.dim == 2 else 3]:
        heap.fix(side, side[0])
    origin, along, up = np.eye(3, mesh.dim, -1)
    heap.wall(origin, up)
    heap.gravity(-10 * up)
    record = {
        "moved": lambda: (-heap.displacement(3 * up)[1], heap.displacement(along)[0]),
        "volume": lambda: heap.volume() / mesh.measure,
    }
    return heap, record


for law, reference in REFERENCE.items():
    heap, record = heap_of(law, fv.extrude(plane, thickness=1.0), degree=(3, 1))
    result = fv.dynamic(heap, end=0.5 * len(reference), dt=0.005, order=1, record=record)
    compare(f"{law}: drop and spread", result["moved"][100::100], reference, rtol=0.02)
    heap.plot("pressure", f"output/slump_{law}.png", title=f"t = {heap.time:g}")

    # How far does it get? Triangles in plane strain are the same model, and quicker for 8000 steps.
    heap, record = heap_of(law, plane, degree=3, kind="plane_strain")
    try:
        result = fv.dynamic(heap, end=400.0, dt=0.05, order=1, scheme=fv.Newmark(0.4, 0.7), record=record)
    except fv.ConvergenceError as error:
        result = error.result
        fv.say(f"  {error}")
    fv.say(f"  it reaches t = {heap.time:.4g}, with a height of {3 - result['moved'][-1, 0]:.3g}")
    compare("  least and greatest volume until then", (result["volume"].min(), result["volume"].max()), 1, rtol=0.005)
