"""A rubber sheet, meshed by gmsh, is stretched to twice its length. The quickest check of an installation."""

import math

import fenicsvisco as fv
from fenicsvisco.demo_tools import compare, output

SHEAR, STRETCH = 0.4, 2.0
script = output("sheet.geo", 'SetFactory("OpenCASCADE");\nRectangle(1) = {0, 0, 0, 1, 1};\nMeshSize{:} = 0.5;\n')

sheet = fv.Solid(fv.read_mesh(script), fv.NeoHookean(shear=SHEAR, bulk=math.inf), kind="plane_stress")
sheet.fix("xmin", "x")
sheet.fix("ymin", "y")
sheet.move("xmax", x=STRETCH - 1)
fv.static(sheet)

compare("Force, against G (λ - 1/λ²)", sheet.reaction("xmax")[0], SHEAR * (STRETCH - STRETCH**-2), rtol=1e-6)
compare("Width, against 1/√λ", 1 + sheet.displacement((1, 1))[1], STRETCH**-0.5, rtol=1e-6)
