"""A rubber pad creeps under a patch load and recovers (Carvalho 2019, section 4.2.8)."""

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, geometry

rubber = fv.KelvinVoigt(fv.MooneyRivlin(young=30.0, poisson=0.49), retardation_time=1.0)
pad = fv.Solid(fv.read_mesh(geometry("pad.geo")), rubber, degree=3)
pad.fix("xmin", "x")
pad.fix("ymin", "y")
pad.fix("zmin", "z")
pad.pressure("patch", 15.0, follower=False, history=fv.Table([(0, 0), (5, 1), (10, 1), (15, 0)]))

options = {
    "dt": 0.2,
    "order": 1,
    "record": {"top": lambda: pad.displacement((0, 0, 10))[2]},
    "output": "output/pad.pvd",
}
loading = fv.quasistatic(pad, end=10.0, **options)
pad.plot("displacement_z", "output/pad.png", title="t = 10")
recovery = fv.quasistatic(pad, end=20.0, **options)

top = [*loading["top"][25::25], *recovery["top"][25::25]]
compare("uz of the top at t = 5, 10, 15, 20", top, [-2.244775, -2.940297, -0.820951, -0.010116], rtol=0.005)
fv.say("The picture is output/pad.png. Open output/pad.pvd in ParaView to watch the pad creep and recover.")
