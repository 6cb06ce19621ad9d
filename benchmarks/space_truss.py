"""Time ten plastic load steps of a roof of 100,352 bars: `python benchmarks/space_truss.py [bays]`."""

import resource
import sys
import time

import numpy as np

import fenicsvisco as fv
from fenicsvisco.base.parallel import say

YIELD, AREA = 250e6, 1e-3


def double_layer_grid(bays, depth):
    """Square bays of side 1 on top, and under the middle of each a node of the lower layer. There are 8 bays² bars."""
    top = np.arange((bays + 1) ** 2).reshape(bays + 1, -1)
    low = top.size + np.arange(bays**2).reshape(bays, -1)
    points = [(i, j, depth) for i, j in np.ndindex(top.shape)]
    points += [(i + 0.5, j + 0.5, 0) for i, j in np.ndindex(low.shape)]
    pairs = [(layer[:-1], layer[1:]) for layer in (top, top.T, low, low.T)]
    pairs += [(low, top[i : i + bays, j : j + bays]) for i, j in np.ndindex(2, 2)]
    return fv.Mesh.from_arrays(
        points, np.vstack([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs]), "interval"
    )


bays = int(sys.argv[1]) if len(sys.argv) > 1 else 112
start, cpu, depth = time.perf_counter(), time.process_time(), bays / 20
roof = fv.Truss(double_layer_grid(bays, depth), fv.Elastoplastic(200e9, YIELD, isotropic=2e9, kinematic=2e9), AREA)
roof.fix(lambda x: np.abs(x[:2] - bays / 2).max(axis=0) > bays / 2 - 0.1)
load = 24 * YIELD * AREA * depth  # the collapse load of a simply supported square plate as strong as the chords
roof.force(lambda x: x[2] > depth / 2, (0, 0, -1.5 * load))
result = fv.static(roof, steps=10, record={"yielded": lambda: np.count_nonzero(roof.plastic_strain())})

say(f"{roof.mesh.num_cells} bars; yielded after each step: {result['yielded'][1:].astype(int).tolist()}")
say(f"reaction over load: {roof.reaction('zmax')[2] / (1.5 * load):.8f}; {result.stats}")
say(f"wall {time.perf_counter() - start:.1f} s, CPU {time.process_time() - cpu:.1f} s, mesh and set-up included")
say(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
