"""`fenicsvisco demo`: list the demos, or run one."""

from __future__ import annotations

import ast
import runpy
import sys
from argparse import Namespace
from itertools import groupby
from pathlib import Path

from .. import demo_tools
from ..base import checks
from ..base.errors import InputError
from ..base.parallel import say
from .outcome import FAULT


def command(arguments: Namespace) -> int:
    scripts = sorted((demo_tools.EXAMPLES / "demos").glob("*/*.py"))
    if arguments.name is not None:
        return _run(_named(arguments.name, scripts))
    for subject, group in groupby(scripts, lambda script: script.parent.name):
        say(subject)
        for script in group:
            summary = ast.get_docstring(ast.parse(script.read_bytes())) or ""
            say(f"  {script.stem:<20}", summary.partition("\n")[0])
    say(f"\nRun one with `fenicsvisco demo NAME`. The scripts are in {demo_tools.EXAMPLES / 'demos'}.")
    return 0


def _named(name: str, scripts: list[Path]) -> Path:
    name = name.removesuffix(".py").replace("-", "_")
    found = [script for script in scripts if name in (script.stem, f"{script.parent.name}/{script.stem}")]
    if not found:
        raise InputError(f"There is no demo {name!r}. {checks.hint(name, [script.stem for script in scripts])}")
    if len(found) > 1:
        raise InputError(f"Say which: {' or '.join(f'{script.parent.name}/{script.stem}' for script in found)}.")
    return found[0]


def _run(script: Path) -> int:
    demo_tools.verdicts.clear()
    ours, sys.argv = sys.argv, [str(script)]
    try:
        runpy.run_path(str(script), run_name="__main__")
    finally:
        sys.argv = ours
    if missed := sum(not holds for _, holds in demo_tools.verdicts):
        say(f"{missed} of {len(demo_tools.verdicts)} results miss their references.")
    return FAULT if missed else 0
