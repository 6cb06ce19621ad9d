"""FElupe's reactions of a sheared block, which the tests of the rubber laws hold. Needs `pip install felupe[all]`.

A unit cube of 3 x 3 x 3 linear hexahedra is clamped at its base. Its top moves by (0.5, 0, -0.1) in five steps of 0.2.
"""

import felupe as fem
import numpy as np


def branch(C, state, mu, eta, dtime):
    """FElupe's Maxwell branch. Left alone it differentiates through the flow, which adds a term of the order of the
    step to the stress. So the flow is taken first, and the energy is that of the frozen result."""
    flowed = fem.finite_strain_viscoelastic(C, state, mu, eta, dtime)[1]
    return fem.finite_strain_viscoelastic(C, flowed.x, mu, eta, 0.0)[0], flowed


LAWS = {
    "NeoHookean": fem.Hyperelastic(fem.neo_hooke, mu=1.0),
    "MooneyRivlin": fem.Hyperelastic(fem.mooney_rivlin, C10=0.4, C01=0.1),
    "Yeoh": fem.Hyperelastic(fem.yeoh, C10=0.5, C20=-0.02, C30=0.01),
    "Ogden": fem.Hyperelastic(fem.ogden, mu=[0.8, 0.2], alpha=[3.5, -1.5]),
    "ArrudaBoyce": fem.Hyperelastic(fem.arruda_boyce, C1=0.9, limit=2.0),
    "Maxwell": fem.Hyperelastic(branch, mu=2.0, eta=1.0, dtime=0.2, nstatevars=6),
}

for name, law in LAWS.items():
    mesh = fem.Cube(n=4)
    field = fem.FieldContainer([fem.Field(fem.RegionHexahedron(mesh), dim=3)])
    rest = fem.NeoHooke(mu=1.0, bulk=20.0) if name == "Maxwell" else fem.Volumetric(bulk=20.0)
    bodies = [fem.SolidBody(law, field), fem.SolidBody(rest, field)]
    if name == "Maxwell":
        bodies[0].results.statevars[[0, 3, 5]] = 1  # Ci starts as the identity, where FElupe has zero
    held = {"base": fem.Boundary(field[0], fz=0)}
    held |= {axis: fem.Boundary(field[0], fz=1, skip=np.arange(3) != k) for k, axis in enumerate("xyz")}
    ramp = {held["x"]: np.linspace(0.1, 0.5, 5), held["z"]: np.linspace(-0.02, -0.1, 5)}
    last = list(fem.Step(bodies, ramp, held).generate(x0=field, tol=1e-10, verbose=False))[-1]
    x, _, z = fem.tools.force(field, last.fun, held["x"])
    print(f'"{name}": ({x:.8f}, {z:.8f}),')
