"""`fenicsvisco fit`: a material from laboratory data, with a chart and a file that a case can name."""

from __future__ import annotations

import math
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

import fenicsvisco as fv

from ..base.errors import InputError
from ..base.parallel import say, warn
from .columns import Columns

_IN_TIME, _IN_FREQUENCY = ("time", "modulus"), ("frequency", "storage", "loss")
_FOR_PRONY = (*_IN_TIME, *_IN_FREQUENCY, "poisson", "measured", "weights")
_FOR_ELASTIC = ("stretch", "strain", "stress", "test", "equibiaxial", "pure_shear")


def command(arguments: Namespace) -> int:
    prony = arguments.law == "Prony"
    idle = _FOR_ELASTIC if prony else (*_FOR_PRONY, *["terms"] * (arguments.law != "Ogden"))
    for name in idle:
        if getattr(arguments, name) is not None:
            raise InputError(f"--{name.replace('_', '-')} is not for {arguments.law}. Leave it out, or change --law.")
    fit, material = _prony(arguments) if prony else _elastic(arguments)
    stem = (arguments.output or Path("output")) / f"{arguments.file.stem}_{arguments.law}"
    material.save(f"{stem}.toml")
    fit.plot(f"{stem}.png")
    say(f"The material is in {stem}.toml, and the chart in {stem}.png.")
    return 0


def _prony(arguments: Namespace) -> tuple[Any, Any]:
    columns = Columns(arguments.file, arguments)
    if columns.asked(*_IN_TIME) and columns.asked(*_IN_FREQUENCY):
        raise InputError("Give --time and --modulus; or --frequency, --storage and --loss.")
    oscillates = columns.asked(*_IN_FREQUENCY) or any(map(columns.named, _IN_FREQUENCY))
    roles = _IN_FREQUENCY if oscillates and not columns.asked(*_IN_TIME) else _IN_TIME
    if arguments.weights and roles == _IN_TIME:
        raise InputError("--weights is for data in frequency. Leave it out.")
    data = dict(zip(roles, columns.take(*roles), strict=True))
    fit = fv.fit_prony(**data, terms=arguments.terms, weights=arguments.weights)
    say(fit)
    if fit.error > 0.2 and roles == _IN_TIME:
        warn("The fit is poor. See its chart, and use --lines to leave out the ramp of the test and any noisy tail.")
    sheared = re.match(r"G(?![a-z])", columns.chosen[roles[1]]) or columns.mention("shear")
    measured = arguments.measured or ("shear" if sheared else "young")
    if arguments.measured is None:
        words, other = ("the shear", "young") if sheared else ("Young's", "shear")
        say(f"The data are taken to be {words} modulus. If they are not, give --measured {other}.")
    return fit, fit.material(bulk=arguments.bulk, poisson=arguments.poisson, modulus=measured)


def _elastic(arguments: Namespace) -> tuple[Any, Any]:
    first = arguments.test or "uniaxial"
    files = {"equibiaxial": arguments.equibiaxial, "pure_shear": arguments.pure_shear}
    if files.get(first):
        raise InputError(f"Two files are given for the {first} test. Join them, or leave one out.")
    files = {"uniaxial": None} | files | {first: arguments.file}
    tests = {test: _curve(file, arguments) for test, file in files.items() if file}
    terms = {} if arguments.terms is None else {"terms": arguments.terms}
    bulk = math.inf if arguments.bulk is None else arguments.bulk
    fit = fv.fit_hyperelastic(getattr(fv, arguments.law), **tests, **terms, bulk=bulk)
    say(f"Tests: {', '.join(tests)}.\n{fit}")
    return fit, fit.material


def _curve(file: Path, arguments: Namespace) -> tuple[Any, Any]:
    columns = Columns(file, arguments)
    if columns.asked("stretch") and columns.asked("strain"):
        raise InputError("Give --stretch or --strain, not both.")
    strained = columns.named("strain") and not columns.named("stretch") and not columns.asked("stretch")
    if columns.asked("strain") or strained:
        strain, stress = columns.take("strain", "stress")
        return 1 + strain, stress
    stretch, stress = columns.take("stretch", "stress")
    return stretch, stress
