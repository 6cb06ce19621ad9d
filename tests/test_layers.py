"""What the contracts of import-linter cannot see."""

import ast
import re
from pathlib import Path

import pytest

import fenicsvisco as fv

PACKAGE = Path(fv.__file__).parent
KINDS = re.compile("solid|truss|(?<![a-z])rod|wall|contact|obstacle|friction|thermal|temperature|follower|dead|gravity")


def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


@pytest.mark.parametrize("folder", ["system", "solvers", "stepping"])
def test_the_core_names_no_kind_of_load_contact_or_model(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        names = {getattr(node, key, None) for node in nodes(path) for key in ("id", "attr", "name", "arg", "module")}
        assert [name for name in names if isinstance(name, str) and KINDS.search(name.lower())] == [], path


def test_no_import_of_ours_is_inside_a_function():
    """But for the one that lets `--help` answer before MPI starts."""
    inside = [
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        for node in nodes(path)
        if isinstance(node, ast.ImportFrom) and node.level and node.col_offset
    ]
    assert inside == ["cli/main.py"]
