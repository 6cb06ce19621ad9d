"""A small job from start to end: mesh a square with gmsh, stretch it, and print the reaction."""

from pathlib import Path
from tempfile import TemporaryDirectory

from report import arguments

import fenicsvisco as fv

cells = arguments(__doc__, 2).parse_args().cells
with TemporaryDirectory() as folder:
    script = Path(folder, "square.geo")
    script.write_text(f"""
        SetFactory("OpenCASCADE");
        Rectangle(1) = {{0, 0, 0, 1, 1}};
        MeshSize{{:}} = {1 / cells};
    """)
    mesh = fv.read_mesh(script)
square = fv.Solid(mesh, fv.NeoHookean(young=1.0, poisson=0.3), degree=2, kind="plane_strain")
square.fix("xmin")
square.move("xmax", x=0.1)
fv.static(square)
print(square.reaction("xmax"))
