"""Compilation of UFL expressions by FFCx, with a cache that processes can share and kill."""

from __future__ import annotations

import contextlib
import copy
import fcntl
import os
import time
from pathlib import Path
from typing import Any

from mpi4py import MPI

import cffi
import numpy as np
from dolfinx import cpp, fem
from ffcx.naming import compute_signature
from ufl.algorithms.analysis import extract_coefficients, extract_constants
from ufl.classes import Label
from ufl.corealg.map_dag import map_expr_dag
from ufl.corealg.multifunction import MultiFunction

_MIDPOINT = np.array([[0.5]])
_FLAGS = ["-O2", "-g0", "-fno-math-errno"]
_compiling = [0.0]
_loaded: dict[str, Any] = {}  # by signature


def seconds_compiling() -> float:
    """The time that this process has spent on compilation, or on waiting for another's."""
    return _compiling[0]


def compiled(expression: Any) -> Any:
    """A DOLFINx `Expression`. It is not collective: the first process to ask compiles, and the rest wait."""
    expression = map_expr_dag(_Relabel(), expression)
    signature = compute_signature([(expression, _MIDPOINT)], "")
    if signature in _loaded:
        return _rebound(_loaded[signature], expression)
    return _loaded.setdefault(signature, _built(expression, signature))


def _built(expression: Any, signature: str) -> Any:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fenicsvisco"
    folder = cache / signature
    folder.mkdir(parents=True, exist_ok=True)
    start, cached = time.perf_counter(), any(folder.glob("*.cached"))
    with open(folder / "lock", "w") as lock:
        with contextlib.suppress(OSError):  # some cluster file systems have no locks; FFCx then waits by itself
            fcntl.flock(lock, fcntl.LOCK_EX)
            for source in folder.glob("*.c"):  # left by a run that was killed; FFCx would wait for it
                if not source.with_suffix(".c.cached").exists():
                    source.unlink()
        options = {"cache_dir": folder, "cffi_extra_compile_args": _FLAGS, "timeout": 600}
        result = fem.Expression(expression, _MIDPOINT, MPI.COMM_SELF, jit_options=options)
    _compiling[0] += 0.0 if cached else time.perf_counter() - start
    return result


def _rebound(loaded: Any, expression: Any) -> Any:
    """The same machine code on the inputs of a like expression. DOLFINx would hash it twice more to find that code."""
    code, functions, ffi = loaded.ufcx_expression, extract_coefficients(expression), cffi.FFI()
    used = [functions[code.original_coefficient_positions[k]]._cpp_object for k in range(code.num_coefficients)]
    constants = [constant._cpp_object for constant in extract_constants(expression)]
    address, twin = ffi.cast("uintptr_t", ffi.addressof(code)), copy.copy(loaded)
    twin._ufl_expression = expression
    twin._cpp_object = cpp.fem.create_expression_float64(address, used, constants, [], None)
    return twin


class _Relabel(MultiFunction):  # type: ignore[misc]
    """Numbers the UFL variables from zero. Their running count is otherwise part of the cache key."""

    expr = MultiFunction.reuse_if_untouched

    def __init__(self) -> None:
        super().__init__()
        self._labels: dict[int, Any] = {}

    def label(self, label: Any) -> Any:
        return self._labels.setdefault(label.count(), Label(len(self._labels)))
