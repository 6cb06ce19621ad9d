"""What is refused at once, since it could never finish."""

from __future__ import annotations

import contextlib
import os
from functools import cache
from pathlib import Path, PurePosixPath

from mpi4py import MPI

from .errors import InputError
from .parallel import COMM

MOST_STEPS = 10_000_000
MOST_ENTRIES = 2**31 - 1  # of a matrix on one rank, as PETSc counts in 32 bits
_CGROUPS = Path("/sys/fs/cgroup")


def _limit_files() -> set[Path]:
    """Where the memory limits are of this process's control group, and of all those that it lies within."""
    groups = {"": "/", "memory": "/"}  # by controller, which version 2 of cgroups leaves blank
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), group)
    files = set()
    for controller, name in {"": "memory.max", "memory": "memory.limit_in_bytes"}.items():
        own = PurePosixPath(groups[controller].lstrip("/"))
        files |= {_CGROUPS / controller / folder / name for folder in (own, *own.parents)}
    return files


@cache
def _machine() -> tuple[float, int]:
    """The memory of this machine, container or batch job, and the number of ranks that share it."""
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for file in _limit_files():
        with contextlib.suppress(OSError, ValueError):
            sizes.append(int(file.read_text()))
    return min(sizes), _NAMES.count(MPI.Get_processor_name())


_NAMES = COMM.allgather(MPI.Get_processor_name())  # at import, so that one rank alone may ask later


def memory_per_rank() -> float:
    """In bytes. The variable FENICSVISCO_MEMORY_GB, for each machine, overrides what is found."""
    size, ranks = _machine()
    if given := os.environ.get("FENICSVISCO_MEMORY_GB"):
        try:
            size = 1e9 * float(given)
        except ValueError:
            raise InputError(f"FENICSVISCO_MEMORY_GB is {given!r}. Set it to a number of gigabytes.") from None
    return size / ranks


def check_memory(what: str, bytes_per_rank: float, remedy: str = "Use fewer cells or a lower degree") -> None:
    if bytes_per_rank > memory_per_rank():
        each = " on each rank" if COMM.size > 1 else ""
        raise InputError(
            f"{what} needs about {bytes_per_rank / 1e9:,.3g} GB of memory{each}, and there are "
            f"{memory_per_rank() / 1e9:.3g} GB. {remedy}, or more machines."
        )


def check_steps(count: float, remedy: str) -> None:
    if count > MOST_STEPS:
        raise InputError(f"That would be {count:.3g} steps, and the limit is {MOST_STEPS:,}. {remedy}.")
