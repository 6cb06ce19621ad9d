"""The rules by which a solid's stiffness and mass are integrated."""

from __future__ import annotations

from ..mesh.element import Element, Rule, gauss


def product_rule(shape: str, element: Element) -> Rule:
    """One that integrates a product of two basis functions, over a cell or a face of that shape."""
    return gauss(shape, 2 * max(element.degrees) + 1)


def reduced_rule(element: Element) -> tuple[Rule, Element]:
    """The Gauss points at which the strain is most accurate, and the polynomials that can be fitted there."""
    p, q = element.degree, element.across
    degree = 2 * p - 1 if element.cell in ("quadrilateral", "hexahedron") else 2 * p - 2
    return gauss(element.cell, degree, 2 * q - 1 + 2 * element.serendipity), element.raised(-1)


def stiffness_rule(geometry: Element, element: Element, mixed: bool) -> tuple[Rule, Element]:
    """The rule, and the richest polynomials that can be fitted to values at its points."""
    p, q = element.degree, element.across
    if element.cell == "tetrahedron" and not mixed and min(geometry.degree, p) == 1:
        # Exact for a linear material. With the tetrahedra of other programs, it has 1 or 4 points.
        return gauss(element.cell, 2 * p - 2), element.raised(-1)
    degree, across = 2 * p, 2 * q
    # Cells that are curved in all three directions need more, to pass the patch test.
    if element.cell == "tetrahedron":
        degree = max(degree, p - 3 + 2 * min(geometry.degree, p))
    elif element.cell == "prism" and geometry.across > 1:
        degree = max(degree, p - 2 + 2 * min(geometry.degree, p))
        across = max(across, q - 1 + 2 * min(geometry.across, q))
    return gauss(element.cell, degree, across), element
