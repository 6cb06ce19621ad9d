"""From a file of relaxation data to a creeping rubber mount. The data are generated here, and are no measurement."""

import numpy as np

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, output

time = np.geomspace(0.1, 1e5, 60)
noise = 1 + 0.005 * np.random.default_rng(1).standard_normal(60)
modulus = (3 + 2 * np.exp(-time / 5) + np.exp(-time / 2000)) * noise
file = output("relaxation.csv", "Time [s],Modulus [MPa]\n" + "".join(f"{t},{e}\n" for t, e in np.c_[time, modulus]))

table = fv.read_table(file)
fit = fv.fit_prony(time=table["Time"], modulus=table["Modulus"])
fv.say(fit)
fit.plot("output/rubber_mount_fit.png")

mount = fv.Solid(fv.rectangle((20, 20), (6, 6), "quadrilateral"), fit.material(poisson=0.5), kind="axisymmetric")
mount.fix("ymin")
mount.fix("ymax", "x")
mount.force("ymax", (0, -50))
result = fv.quasistatic(mount, end=1e5, record={"sag": lambda: -mount.displacement((0, 20))[1]})
result.plot("sag", "output/rubber_mount.png")
compare("long-term modulus of the fit", fit.long_term, 3, rtol=0.01)
compare("final sag over first sag", result["sag"][-1] / result["sag"][0], 6 / 3, rtol=0.02)
