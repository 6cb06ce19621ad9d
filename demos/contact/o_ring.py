"""An O-ring in its groove: its sealing force over a year, and the pressure at which it leaks. In mm, N and days."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, confirm, geometry

rubber = fv.Prony(fv.NeoHookean(shear=2.0, bulk=2000.0), terms=[(0.15, 0.1), (0.2, 5.0), (0.3, 100.0)])
ring = fv.Solid(fv.read_mesh(geometry("o_ring.geo")), rubber, kind="axisymmetric")
groove = ring.tool(fv.Profile([(11, -1.765), (18, -1.765), (18, 2)]), friction=0.05)
lid = ring.wall((0, 1.765), (0, -1), friction=0.05)
ring.move(lid, y=-0.15)

year = fv.quasistatic(ring, end=365.0, record={"sealing force": lambda: -lid.force()[1]})
year.plot("sealing force", "output/o_ring_force.png", log="x")
first, last = year["sealing force"][[0, -1]]
fv.say(f"The sealing force falls from {first:.4g} N to {last:.4g} N.")
compare("what is left, against G(t)/G(0)", last / first, 0.35 + 0.3 * 2.718282**-3.65, rtol=0.01)
peak = lid.peak_pressure()

oil = ring.fluid_pressure((12.235, 0), 0.2)
fv.static(ring, until=oil.leaks)
ring.plot("contact_pressure", "output/o_ring.png")
fv.say(f"The peak contact pressure was {peak:.3g} MPa, and the ring leaks at {oil.leak_pressure():.3g} MPa.")
confirm("It leaks", oil.leaks())
