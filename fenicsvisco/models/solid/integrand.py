"""An expression of the user's own, in UFL, at the quadrature points of a solid's cells or faces."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import basix.ufl
import numpy as np
import ufl
from ufl.algorithms.analysis import extract_type

from ...assembly.integral import Operator
from ...assembly.point import Point
from ...base import checks
from ...base.arrays import Floats, Ints
from ...base.errors import InputError
from ...spaces.patch import Patch, cell_basis
from ...spaces.space import Space
from .kinematics import displacement_gradient

_NUMBERS = (ufl.classes.ConstantValue, ufl.classes.MultiIndex, ufl.classes.Label)


class Place:
    """What the user's function gets as `p`. Vectors have the mesh's dimension, and tensors are 3 x 3.

    Attributes:
        X: The reference position.
        y: The present position.
        u: The displacement.
        F: The deformation gradient.
        normal: On faces of the boundary, the outward unit normal in the reference position.
        stress: In `integrate`, the Cauchy stress.
    """

    def __init__(self, known: dict[str, Any]) -> None:
        vars(self).update(known)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise InputError(
            f"p has no {name!r} here, only {', '.join(vars(self))}. There is a normal on faces of the boundary, and a "
            "stress in integrate."
        )


class Integrand:
    """It is written on stand-ins, which tell what it reads, and is then bound to the inputs of a point."""

    def __init__(
        self, name: str, function: Callable[[Any], Any], space: Space, kind: str | None, more: list[str]
    ) -> None:
        self._space, self._kind, dim = space, kind, space.mesh.dim
        self._rows = dim + (kind == "axisymmetric")  # of the gradient
        shapes = {
            "X": (dim,),
            "u": (dim,),
            "slopes": (self._rows * dim,),
            "across": (),
            "normal": (dim,),
            "stress": (3, 3),
        }
        cell = "triangle" if dim == 2 else "tetrahedron"
        domain = ufl.Mesh(basix.ufl.element("P", cell, 1, shape=(dim,)))
        self._given = given = {
            key: ufl.Coefficient(ufl.FunctionSpace(domain, basix.ufl.element("P", cell, 1, shape=shape)))
            for key, shape in shapes.items()
        }
        H = displacement_gradient(given["slopes"], kind)
        F = [[H[i][j] + (i == j) for j in range(3)] for i in range(3)]
        F[2][2] = given["across"] if kind == "plane_stress" else F[2][2]
        known = {"X": given["X"], "y": given["X"] + given["u"], "u": given["u"], "F": ufl.as_matrix(F)}
        checks.function(name, function, "lambda p: ufl.dot(p.u, p.u)")
        self.expression = _written(name, function, Place(known | {key: given[key] for key in more}))
        leaves = [
            leaf for leaf in extract_type(self.expression, ufl.classes.Terminal) if not isinstance(leaf, _NUMBERS)
        ]
        self.reads = [key for key, symbol in given.items() if any(leaf is symbol for leaf in leaves)]
        slopes = extract_type(self.expression, ufl.classes.Derivative)
        if len(leaves) > len(self.reads) or any(not isinstance(s, ufl.classes.VariableDerivative) for s in slopes):
            raise InputError(
                f"{name} may hold only numbers and the members of p: no Function, Constant or derivative in space. "
                "The gradient of the position is p.F."
            )

    def bound(self) -> tuple[Point, Any]:
        """A point whose strain is what `operator` gives, and the expression at it."""
        dim, sloped = self._space.mesh.dim, "slopes" in self.reads
        point = Point(dim * (1 + sloped * self._rows))
        g = [point.strain[k] for k in range(point.strain.ufl_shape[0])]
        inputs = {"u": ufl.as_vector(g[:dim]), "slopes": ufl.as_vector(g[dim:]) if sloped else None}
        symbols = {key: self._given[key] for key in self.reads}
        mapping = {s: inputs[key] if key in inputs else point.data(key, s.ufl_shape) for key, s in symbols.items()}
        return point, ufl.replace(self.expression, mapping)

    def operator(self, patch: Patch, index: Ints) -> Operator:
        """To the displacement at a patch's points, and its gradient if that is read."""
        if "slopes" not in self.reads:
            return Operator(index[patch.nodes], patch.values[:, :, None])
        nodes, (values, derivatives) = self._space.nodes.cells[patch.cells], cell_basis(self._space.element, patch)
        slopes = np.linalg.solve(derivatives @ self._space.coordinates[nodes][:, None], derivatives)
        radius, values = patch.positions[..., :1, None], values[:, :, None]
        hoop = np.where(radius > 0, values / np.where(radius > 0, radius, 1), slopes[:, :, :1])  # its limit on the axis
        return Operator(index[nodes], np.concatenate([values, slopes, hoop], axis=2)[:, :, : 1 + self._rows])

    def geometry(self, patch: Patch) -> dict[str, Floats]:
        """Its data that never change, with a row for each point."""
        normal = {"normal": patch.normals} if "normal" in self.reads else {}
        return {
            key: values.reshape(-1, self._space.mesh.dim) for key, values in ({"X": patch.positions} | normal).items()
        }


def _check_products(expression: Any) -> None:
    """UFL lets a matrix multiply a vector of another length, and may then drop a column in silence."""
    for product in extract_type(expression, ufl.classes.Product):
        lengths = [set(zip(a.ufl_free_indices, a.ufl_index_dimensions, strict=True)) for a in product.ufl_operands]
        if len(set.union(*lengths)) > len(product.ufl_free_indices):
            raise ValueError("the sizes in a product do not match")


def _written(name: str, function: Callable[[Any], Any], place: Place) -> Any:
    try:
        expression = ufl.as_ufl(function(place))
        _check_products(expression)
    except InputError:
        raise
    except (ValueError, TypeError, IndexError, ArithmeticError) as error:
        raise InputError(
            f"{name} failed: {str(error).rstrip('.')}. It must give one UFL expression, so write ufl.sqrt and "
            f"ufl.conditional for math.sqrt and if. The vectors of p have {len(place.u)} components, and its tensors "
            "are 3 x 3" + (": to multiply them, write ufl.as_vector([*p.u, 0])." if len(place.u) == 2 else ".")
        ) from error
    if not isinstance(expression, ufl.classes.Expr) or isinstance(expression, ufl.classes.Condition):
        raise InputError(f"{name} must give a UFL expression: no form with a measure, and no bare comparison.")
    if expression.ufl_free_indices:
        raise InputError(f"{name} has an index that is not summed. Use ufl.as_tensor, or ufl.dot.")
    return expression
