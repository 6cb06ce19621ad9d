"""A gmsh script is a program. The command line takes only those that do no more than make a mesh."""

from __future__ import annotations

import os
import re
from pathlib import Path

from ..base.errors import InputError
from ..base.parallel import on_root
from ..base.text import decode, read_bytes

# These start programs, write files, wait for an answer, or end the process.
_REFUSED = re.compile(
    r"(?<![A-Za-z_])(System|SystemCall|NonBlockingSystemCall|OnelabRun|ExternalProcess|CommandLine|Solver|Plugin"
    r"|Save|Print|Printf|CreateDir|RenameFile|DeleteFile|\w*FileName|TextEditor|MergeWithBoundingBox"
    r"|GetValue|GetStringValue|Sleep|Exit)\b"
)
_READS = re.compile(r'(?<![A-Za-z_])(Include|Merge)\b(?:\s*"([^"\\\n]+)"\s*;)?')
# Only a comment that can close no string and no block is sure to hold no command.
_COMMENT = re.compile(r"""//(?!.*(?:["']|\*/)).*""")
_CAD = (".step", ".stp", ".iges", ".igs", ".brep")


def screened(path: Path) -> Path:
    """The path of a mesh file, once it is known that reading it runs no command."""
    path = Path(os.path.expanduser(path)).absolute() if str(path).startswith("~") else path  # as the reader will
    if path.suffix.lower() == ".geo":
        on_root(lambda: _screen(path, set(), script=True))
    return path


def _screen(path: Path, seen: set[Path], script: bool) -> None:
    if not path.is_file() or path.resolve() in seen:
        return
    seen.add(path.resolve())
    _screen(path.with_name(path.name + ".opt"), seen, script=True)  # gmsh runs a file's options with it
    if not script and not _taken_for_script(path):
        return
    data = read_bytes(path, limit=2**40)
    # Both as gmsh reads the bytes, and as they are once decoded.
    for text in (data.decode("latin-1"), decode(data, str(path))):
        text = _COMMENT.sub("", text)
        if found := _REFUSED.search(text):
            raise _refusal(path, found, "can act outside the mesh")
        for found in _READS.finditer(text):
            if found[2] is None or not found[2].isascii():
                raise _refusal(path, found, 'needs a plain name in ASCII, as in Include "part.geo";')
            if found[1] == "Merge" and not found[2].lower().endswith((*_CAD, ".geo", ".msh")):
                raise _refusal(path, found, f"may read only {', '.join(_CAD)}, .geo and .msh files")
            script = found[1] == "Include" or found[2].lower().endswith(".geo")
            _screen(path.parent / found[2], seen, script)


def _taken_for_script(path: Path) -> bool:
    """gmsh runs a `.msh` file that lacks the heading of a mesh."""
    with path.open("rb") as stream:
        return path.suffix.lower() == ".msh" and not stream.read(16).startswith((b"$MeshFormat", b"$Comments", b"$NO"))


def _refusal(path: Path, found: re.Match[str], reason: str) -> InputError:
    line = found.string.count("\n", 0, found.start()) + 1
    return InputError(
        f"{path}, line {line}: {found[1]} is refused, since it {reason}. Take it out; or, if you trust the script, "
        "mesh it in gmsh and give the .msh file."
    )
