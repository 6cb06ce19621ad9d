"""Viscoelastic solids, structures and very viscous fluids at finite strain, on FEniCSx."""

from __future__ import annotations

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# The public API, by the module that each name is in. Nothing else is promised to stay.
_EXPORTS = {
    "errors": "InputError ConvergenceError",
    "parallel": "say",
    "mesh.mesh": "Mesh",
    "mesh.read": "read_mesh from_gmsh",
    "mesh.generators": "rectangle box extrude",
    "materials.protocol": "Material Elastic MaterialPoint Stress",
    "materials.volumetric": "Volumetric",
    "materials.saint_venant_kirchhoff": "SaintVenantKirchhoff",
    "materials.neo_hookean": "NeoHookean",
    "materials.mooney_rivlin": "MooneyRivlin",
    "materials.hyperelastic": "Hyperelastic",
    "materials.kelvin_voigt": "KelvinVoigt",
    "materials.kelvin_chain": "KelvinChain",
    "materials.elastoplastic": "Elastoplastic",
    "materials.yeoh": "Yeoh",
    "materials.ogden": "Ogden",
    "materials.arruda_boyce": "ArrudaBoyce",
    "materials.gent": "Gent",
    "materials.prony": "Prony",
    "materials.maxwell": "Maxwell",
    "materials.shifting": "Shifted WLF Arrhenius",
    "materials.storage": "load_material",
    "materials.fluid": "Fluid",
    "models.history": "Table",
    "models.solid.solid": "Solid",
    "models.truss.truss": "Truss",
    "models.rod.rod": "Rod",
    "models.rod.section": "Section",
    "solvers.settings": "Solver",
    "analyses.static": "static",
    "analyses.quasistatic": "quasistatic",
    "analyses.dynamic": "dynamic",
    "analyses.path": "path",
    "analyses.buckling": "buckling",
    "analyses.modes": "modes",
    "analyses.creep_buckling": "creep_buckling",
    "analyses.schemes": "Newmark GeneralizedAlpha",
    "calibration.table": "read_table",
    "calibration.specimen": "material_test",
    "calibration.oscillation": "dynamic_moduli",
    "calibration.series": "PronySeries",
    "calibration.fit_prony": "fit_prony",
    "calibration.fit_hyperelastic": "fit_hyperelastic",
    "calibration.fit_viscoelastic": "fit_viscoelastic",
    "results.result": "Result",
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    """Import on first use, so that a script pays only for what it needs."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    import_module(".parallel", __name__)  # DOLFINx and PETSc find the MPI library only if it is loaded first
    globals()[name] = getattr(import_module(f".{_MODULES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
