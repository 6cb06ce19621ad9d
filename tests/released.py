"""The public surface of the package, as plain data. As a script, it writes that to `released.json`."""

import argparse
import dataclasses
import inspect
import json
from pathlib import Path

import fenicsvisco as fv
from fenicsvisco import demo_tools
from fenicsvisco.cli.main import _parser


def shown(default):
    return default.__name__ if inspect.isclass(default) else repr(default)


def signature(function):
    """Each parameter as [name, kind, default]."""
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else shown(p.default)] for p in parameters]


def members(kind):
    """The signature of each public method, and None for any other member."""
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = [name for name in {*dir(kind), *fields} if not name.startswith("_") and not hasattr(ValueError, name)]
    found = {name: getattr(kind, name, None) for name in sorted(names)}
    return {
        name: signature(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
        for name, member in found.items()
    }


def returned():
    """One of each class that is not exported, and that users get from a call."""
    truss = fv.Truss(fv.Mesh.from_arrays([(0, 0), (1, 0.1), (2, 0)], [(0, 1), (1, 2)], "interval"), law(), density=1.0)
    handle = truss.fix("ymin")
    truss.force((1, 0.1), (0, -1e-4))
    creep, modes = fv.creep_buckling(truss, 1.0), fv.modes(truss, 1)
    truss.force((1, 0.1), (0, -1e-4))
    buckling, path = fv.buckling(truss), fv.path(truss, until=lambda: truss.displacement((1, 0.1))[1] < -0.1)
    solid = fv.Solid(fv.rectangle((1, 1), (1, 1)), law(), kind="plane_strain")
    fit = fv.fit_prony(time=[1, 2, 3, 4, 5], modulus=[5, 4, 3.5, 3.2, 3.1], terms=1)
    curves = fv.fit_hyperelastic(fv.NeoHookean, uniaxial=([1.1, 1.2, 1.3], [0.27, 0.5, 0.7]))
    things = [creep, buckling, modes, path, path.critical_points[0], modes.shapes[0], path.stats, truss.energy()]
    return [*things, fit, curves], {"handle": handle, "wall": solid.wall((0, 0), (0, 1))}


def law():
    return fv.SaintVenantKirchhoff(young=1.0, poisson=0.3)


def flags(parser):
    """For each command, its arguments with their counts, choices and defaults."""
    found = {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                found |= {f"{name} {flag}": value for flag, value in flags(command).items()}
        else:
            for flag in action.option_strings or [action.dest]:
                found[flag] = [action.nargs, repr(action.default), list(action.choices or [])]
    return found


def surface():
    names = {name: getattr(fv, name) for name in fv.__all__}
    tools = ("geometry", "output", "compare", "confirm", "verdicts", "EXAMPLES")
    names |= {f"demo_tools.{name}": getattr(demo_tools, name) for name in tools}
    calls = {}
    for name, thing in names.items():
        is_class = inspect.isclass(thing)
        function = thing.__init__ if is_class else thing
        calls[name] = signature(function) if inspect.isfunction(function) else None
        calls |= {f"{name}.{member}": value for member, value in members(thing).items()} if is_class else {}
    things, handles = returned()
    for thing in things:
        own = dict.fromkeys(name for name in getattr(thing, "__dict__", ()) if not name.startswith("_"))
        calls |= {f"({type(thing).__name__}).{name}": value for name, value in (own | members(type(thing))).items()}
    for name, handle in handles.items():  # the manual names these of their members
        for member in ("remove", "force", "penetration", "penalty"):
            calls |= {f"({name}).{member}": members(type(handle)).get(member)} if hasattr(handle, member) else {}
    return {"calls": calls, "flags": flags(_parser())}


if __name__ == "__main__":
    parts = (",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) for part in surface().values())
    Path(__file__).with_suffix(".json").write_text('{{"calls": {{\n{}\n}}, "flags": {{\n{}\n}}}}\n'.format(*parts))
