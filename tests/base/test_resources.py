"""A machine that lacks memory, a solver package, room for the frames, or cells for its ranks."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import block, svk, tip, viscous

import fenicsvisco as fv
from fenicsvisco.base import limits
from fenicsvisco.base.parallel import COMM, on_root
from fenicsvisco.spaces import nodes

# MUMPS takes all the megabytes that it is allowed, and no machine has these.
TOO_MUCH = {"mat_mumps_icntl_23": 2_000_000_000}


def pulled(law=None, cells=1):
    solid = block(law or svk(poisson=0.0), cells=cells)
    solid.force("xmax", (1e-6, 0))
    return solid


@pytest.mark.parametrize(("options", "code"), [(TOO_MUCH, -13), ({"mat_mumps_icntl_23": 1}, -19)])
def test_mumps_out_of_memory_is_not_called_singular(options, code):
    with pytest.raises(MemoryError, match=rf"out of memory \(MUMPS error {code}\).*fewer cells"):
        fv.static(pulled(cells=60), solver=fv.Solver(options=options))


@pytest.mark.parametrize(
    ("linear", "options"),
    [
        ("direct", {"pc_factor_mat_solver_type": "absent"}),
        ("iterative", {"mg_coarse_pc_type": "absent"}),
    ],
)
def test_an_absent_solver_package_is_named(linear, options):
    solid = pulled(cells=8)
    with pytest.raises(fv.InputError, match="PETSc lacks.*absent.*leave out"):
        fv.static(solid, solver=fv.Solver(linear=linear, options=options))
    assert fv.static(solid, record=tip(solid))["u"][-1] == pytest.approx(1e-6, rel=1e-5)


@pytest.mark.parametrize(
    "files",
    [
        {
            "/proc/self/cgroup": "0::/slurm/job_7/step_0/task_0\n",
            "/sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max": "max\n",
            "/sys/fs/cgroup/slurm/job_7/step_0/memory.max": "900000000\n",
            "/sys/fs/cgroup/slurm/job_7/memory.max": "500000000\n",
            "/sys/fs/cgroup/slurm/job_8/memory.max": "1000\n",
        },
        {
            "/proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7\n0::/\n",
            "/sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
            "/sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes": "500000000\n",
        },
        {"/proc/self/cgroup": "4:memory:/docker/1f\n", "/sys/fs/cgroup/memory/memory.limit_in_bytes": "500000000\n"},
    ],
    ids=["version 2", "version 1", "a container that sees its own group as the root"],
)
def test_the_limit_of_a_nested_cgroup_is_seen(files, monkeypatch):
    def read_text(path):
        if str(path) not in files:
            raise FileNotFoundError(path)
        return files[str(path)]

    with monkeypatch.context() as patch:
        patch.delenv("FENICSVISCO_MEMORY_GB", raising=False)
        patch.setattr(limits, "_machine", limits._machine.__wrapped__)
        patch.setattr(Path, "read_text", read_text)
        found = limits.memory_per_rank()
    assert found == 5e8


def lose_a_frame(folder):
    """The time of the checkpoint that is left when the folder of the frames goes at t = 0.5."""
    solid, resumed = pulled(viscous(svk())), pulled(viscous(svk()))
    record = {"": lambda: on_root(lambda: solid.time > 0.4 and shutil.rmtree(folder / "a_fields")) or 0}
    with pytest.raises(fv.InputError, match="Cannot write the fields") as failure:
        fv.quasistatic(solid, 1.0, dt=0.25, record=record, output=folder / "a.pvd", checkpoint=folder / "run")
    assert failure.value.result.time.tolist() == [0, 0.25, 0.5]
    resumed.restore(folder / "run")
    return resumed.time


def test_a_frame_that_fails_leaves_a_checkpoint(tmp_path):
    assert lose_a_frame(tmp_path) == 0.5


def test_the_same_on_two_ranks_and_meshes_that_no_graph_partitioner_takes(mpirun, tmp_path):
    found = json.loads(mpirun(2, __file__, tmp_path, timeout=200))
    assert found == {"checkpoint": 0.5, "tip": pytest.approx(1e-6, rel=1e-5), "apart": [[0, 1, 2], [3, 4, 5]]}


if __name__ == "__main__":
    for options, message in [(TOO_MUCH, "out of memory"), ({"pc_factor_mat_solver_type": "absent"}, "PETSc lacks")]:
        with pytest.raises(fv.InputError, match=message):
            fv.static(pulled(cells=4), solver=fv.Solver(options=options))
    nodes.graph.partitioner = None  # SCOTCH takes the meshes below, and ParMETIS does not
    one = pulled()
    points = [(2 * k + x, y) for k in range(6) for x, y in [(0, 0), (1, 0), (0, 1)]]
    apart = nodes.Partition(fv.Mesh.from_arrays(points, np.arange(18).reshape(6, 3), "triangle"))
    found = {"checkpoint": lose_a_frame(Path(sys.argv[1])), "tip": fv.static(one, record=tip(one))["u"][-1]}
    fv.say(json.dumps(found | {"apart": COMM.allgather(sorted(apart.cells.tolist()))}))
