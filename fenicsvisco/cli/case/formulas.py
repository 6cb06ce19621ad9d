"""The formula of an integral or a potential, as UFL. It is read as arithmetic, and never run as Python."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable
from typing import Any

import ufl

from ...base import checks
from ...base.errors import InputError

NAMES = ("X", "y", "u", "F", "normal", "stress")
FUNCTIONS = {
    name: getattr(ufl, name)
    for name in "dot inner cross outer det tr inv transpose sym dev sqrt exp ln sin cos tanh conditional".split()  # noqa: SIM905
} | {"abs": abs, "min": ufl.min_value, "max": ufl.max_value}
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.Lt: ufl.lt,
    ast.LtE: ufl.le,
    ast.Gt: ufl.gt,
    ast.GtE: ufl.ge,
}
LONGEST = 500  # characters, which also bounds how deep it can nest


def formula(where: str, text: Any) -> Callable[[Any], Any]:
    """The function of `p` that the API takes."""
    if not isinstance(text, str) or len(text) > LONGEST:
        raise InputError(f'{where} must be a formula of up to {LONGEST} characters, such as "5 * dot(u, u)".')
    try:
        tree = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        raise InputError(f"{where} is not a formula: {text!r}. Check its brackets and signs.") from None
    return lambda p: _value(tree, p)


def _value(node: ast.expr, p: Any) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)  # a power of whole numbers could grow without end
        case ast.Name(id=name) | ast.Attribute(value=ast.Name(id="p"), attr=name):
            return getattr(p, checks.choice("A name in the formula", name, NAMES))
        case ast.UnaryOp(op=op, operand=operand) if type(op) in OPERATORS:
            return OPERATORS[type(op)](_value(operand, p))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if type(op) in OPERATORS:  # type: ignore[misc]
            return OPERATORS[type(op)](_value(left, p), _value(right, p))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            function = FUNCTIONS[checks.choice("A function in the formula", name, FUNCTIONS)]
            return function(*(_value(argument, p) for argument in arguments))
        case ast.Subscript(value=value, slice=index):
            indices = index.elts if isinstance(index, ast.Tuple) else [index]
            if all(isinstance(each, ast.Constant) and isinstance(each.value, int) for each in indices):
                return _value(value, p)[ast.literal_eval(index)]
        case ast.List(elts=entries):
            return ufl.as_tensor([_value(entry, p) for entry in entries])
    raise InputError(
        f"A formula cannot have {ast.unparse(node)!r}. It takes numbers, + - * / **, comparisons, u[0], [1, 0], the "
        f"names {', '.join(NAMES)} and the functions {', '.join(FUNCTIONS)}."
    )
