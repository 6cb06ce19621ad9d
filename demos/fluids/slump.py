"""A heap of paste slumps on a frictionless floor, by both fluid laws (Carvalho 2019, 4.3.1)."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

mesh = fv.extrude(fv.read_mesh(geometry("heap.geo")), thickness=1.0)
REFERENCE = {  # the drop of the top and the spread of the toe, at t = 0.5, 1, 1.5 and 2
    "carvalho": [(0.2895, 0.1842), (0.5407, 0.3667), (0.7344, 0.5192)],
    "newtonian": [(0.2927, 0.1873), (0.5610, 0.3919), (0.7861, 0.5871), (0.9806, 0.7710)],
}


def slump(law, reference):
    heap = fv.Solid(mesh, fv.Fluid(bulk=83333.3, viscosity=335.570, law=law), degree=(3, 1), density=25.0)
    for side in ("xmin", "zmin", "zmax"):
        heap.fix(side, side[0])
    heap.wall((0, 0, 0), (0, 1, 0))
    heap.gravity((0, -10, 0))
    record = {
        "moved": lambda: (-heap.displacement((0, 3, 0))[1], heap.displacement((1, 0, 0))[0]),
        "volume": lambda: heap.volume() / mesh.measure,
    }
    early = fv.dynamic(heap, end=0.5 * len(reference), dt=0.005, order=1, record=record)
    compare(f"{law}: drop and spread", early["moved"][100::100], reference, rtol=0.02)
    heap.plot("pressure", f"output/slump_{law}.png", title=f"t = {heap.time:g}")
    fv.say(early.stats)
    try:
        late = fv.dynamic(heap, end=400.0, dt=0.05, order=1, scheme=fv.Newmark(0.4, 0.7), record=record)
    except fv.ConvergenceError as error:
        late = error.result
        fv.say(f"  {error}")
    fv.say(f"  reaches t = {heap.time:.4g}, with a height of {3 - late['moved'][-1, 0]:.3g}", late.stats)
    compare("  least and greatest volume", (late["volume"].min(), late["volume"].max()), 1, rtol=0.005)


for law, reference in REFERENCE.items():
    slump(law, reference)
