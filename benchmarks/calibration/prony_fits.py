"""Prony fits beside those of pyvisco, on its own two example files.

    python benchmarks/calibration/prony_fits.py TIME_MASTER.csv FREQ_MASTER.csv

The files are examples/time_user_master.csv and examples/freq_user_master.csv of github.com/NREL/pyvisco. It runs
whichever of the two programs are installed, and measures the errors of both by the same formulas.
"""

import contextlib
import io
import sys
import time
import warnings
from importlib.util import find_spec

import numpy as np


def ours(path, domain, terms=None, weights=None):
    names = ("time", "modulus") if domain == "time" else ("frequency", "storage", "loss")
    fit = fv.fit_prony(**dict(zip(names, fv.read_table(path).columns, strict=True)), terms=terms, weights=weights)
    return fit.long_term, fit.moduli, fit.relaxation_times


def theirs(path, domain):
    master, _ = pyvisco.load.user_master(pyvisco.load.file(path), domain, 0, "E")
    master = pyvisco.master.smooth(master, 1)
    series, _ = pyvisco.prony.fit(pyvisco.prony.discretize(master), master)
    terms = series["df_terms"]
    return series["E_0"] - terms["E_i"].sum(), terms["E_i"].to_numpy(), terms["tau_i"].to_numpy()


def report(label, fit, domain, **options):
    path, start = FILES[domain], time.process_time()
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        long_term, moduli, times = fit(path, domain, **options)
    seconds = time.process_time() - start
    axis, *data = np.loadtxt(path, delimiter=",", skiprows=2).T
    x = 2j * np.pi * np.outer(axis, times)
    dynamic = long_term + x / (1 + x) @ moduli
    fitted = [long_term + np.exp(-axis[:, None] / times) @ moduli] if domain == "time" else [dynamic.real, dynamic.imag]
    errors = ", ".join(f"{error:.3%}" for error in np.sqrt(np.mean((np.array(fitted) / data - 1) ** 2, axis=1)))
    print(f"{label:<12} {domain} {options!s:<36} {len(times)} terms {seconds:5.1f} s of CPU   RMS error {errors}")


if len(sys.argv) != 3:
    sys.exit(__doc__)
FILES = {"time": sys.argv[1], "freq": sys.argv[2]}
if find_spec("fenicsvisco"):
    import fenicsvisco as fv

    for terms in (31, 15, None):
        report("fenicsvisco", ours, "time", terms=terms)
    for weights in (None, (1, 0.1)):
        report("fenicsvisco", ours, "freq", terms=27, weights=weights)
if find_spec("pyvisco"):
    import pyvisco

    for domain in FILES:
        report("pyvisco", theirs, domain)
