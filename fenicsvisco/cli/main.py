"""The arguments of the commands. Nothing heavy is imported until they are parsed, so help comes at once."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from .. import __version__

ELASTIC_LAWS = ("NeoHookean", "MooneyRivlin", "Yeoh", "Ogden", "ArrudaBoyce", "Gent", "SaintVenantKirchhoff")
_CASE = """\
a small case file:
  [model]
  type = "Solid"
  mesh = { type = "box", size = [1, 1, 1], cells = [2, 2, 2] }
  material = { type = "NeoHookean", young = 10, poisson = 0.3 }

  [record]
  top = { type = "displacement", point = [0, 0, 1] }

  [[call]]
  type = "fix"
  region = "zmin"

  [[call]]
  type = "pressure"
  region = "zmax"
  value = 1

  [[call]]
  type = "static"
"""


def main(words: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    try:
        try:
            arguments = _parser().parse_args(words)
        except SystemExit as stop:
            return int(stop.code or 0)
        from .outcome import guarded, plain_warnings
    except KeyboardInterrupt:
        return 130
    if hasattr(sys.stdout, "reconfigure"):  # a terminal may lack some letter of a user's name
        sys.stdout.reconfigure(errors="backslashreplace")
    with plain_warnings() as arguments.warnings:
        return guarded(lambda: import_module(f".{arguments.command}", __package__).command(arguments))


class _Parser(argparse.ArgumentParser):
    def _print_message(self, message: str, file: object = None) -> None:
        """Once under mpirun, whose launchers tell the rank without MPI being started."""
        if all(os.environ.get(name, "0") == "0" for name in ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")):
            super()._print_message(message, file)  # type: ignore[arg-type]


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="fenicsvisco",
        description="Viscoelastic solids, structures and very viscous fluids at finite strain.",
        epilog="Start with `fenicsvisco demo pad`. Exit codes: 0 done, 2 bad input, 3 failed solve, 130 interrupted, "
        "143 terminated, 1 anything else.",
    )
    parser.add_argument("--version", action="version", version=f"fenicsvisco {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")

    def command(name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    run = command("run", "solve a case file, and write a folder of results with a report", _CASE)
    run.add_argument("case", type=Path, help="a TOML file")
    run.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="by default output/NAME, for NAME.toml")
    run.add_argument("--check", action="store_true", help="check the whole case, and solve nothing")
    run.add_argument("--resume", action="store_true", help="go on from the last checkpoint in the folder")
    run.add_argument("--no-pictures", action="store_true", help="draw no charts and no pictures")

    demo = command("demo", "list the demos, or run one and compare it with its reference")
    demo.add_argument("name", nargs="?", help="such as pad; without it, the demos are listed")

    info = command("info", "show the cells, groups, size and quality of a mesh")
    info.add_argument("mesh", type=Path, help="a mesh file, or a gmsh .geo script")

    examples = "examples:\n  fenicsvisco fit relaxation.csv --poisson 0.49\n  fenicsvisco fit tension.csv --law Yeoh"
    _fit_arguments(command("fit", "fit a material to laboratory data", examples))
    return parser


def _fit_arguments(fit: argparse.ArgumentParser) -> None:
    fit.add_argument("file", type=Path, help="a text table or an .xlsx workbook")
    fit.add_argument("--law", choices=("Prony", *ELASTIC_LAWS), default="Prony", metavar="LAW",
                     help=f"Prony (the default), {', '.join(ELASTIC_LAWS)}")  # fmt: skip
    fit.add_argument("--terms", type=int, help="of a Prony series or an Ogden law")
    fit.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="by default output")
    volume = fit.add_mutually_exclusive_group()
    volume.add_argument("--bulk", type=float, help="the bulk modulus; by default the material is incompressible")
    volume.add_argument("--poisson", type=float, help="Prony: the instantaneous Poisson's ratio")
    fit.add_argument("--measured", choices=("young", "shear"), help="Prony: which modulus the data are")
    fit.add_argument("--weights", type=float, nargs=2, metavar=("STORAGE", "LOSS"), help="Prony, in frequency")
    fit.add_argument("--test", choices=("uniaxial", "equibiaxial", "pure_shear"), help="elastic: the test of the file")
    fit.add_argument("--equibiaxial", type=Path, metavar="FILE", help="elastic: a further test")
    fit.add_argument("--pure-shear", type=Path, metavar="FILE", help="elastic: a further test")

    columns = fit.add_argument_group("columns, by name or by index from 0, where their names do not tell")
    for role in ("time", "modulus", "frequency", "storage", "loss", "stretch", "strain", "stress"):
        columns.add_argument(f"--{role}", metavar="COLUMN")

    table = fit.add_argument_group("reading, where the file is ambiguous")
    table.add_argument("--encoding", help="a code page, such as cp1250")
    table.add_argument("--delimiter", help=r"the character between cells; \t is a tab")
    table.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    table.add_argument("--sheet", help="its name, or its index from 0")
    table.add_argument("--header", type=int, metavar="LINE", help="the line of the names, from 1; 0 if there is none")
    table.add_argument("--lines", type=int, nargs=2, metavar=("FIRST", "LAST"), help="from 1; a LAST of 0 is the end")
    table.add_argument("--missing", action="append", metavar="WORD", help="stands for no value; may be repeated")
    table.add_argument("--text-columns", type=int, action="append", metavar="INDEX", help="may be repeated")
    table.add_argument("--limit", type=int, metavar="BYTES", help="the largest file that is read")
