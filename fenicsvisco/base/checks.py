"""Checks of users' arguments. Each returns the value in the form that the code works with."""

from __future__ import annotations

import difflib
import inspect
import math
import numbers
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from .arrays import Floats
from .errors import InputError


def number(name: str, value: Any, infinite: bool = False) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if math.isnan(value) or (math.isinf(value) and not infinite):
        raise InputError(f"{name} is {value}. Give a finite number.")
    return float(value)


def positive(name: str, value: Any, infinite: bool = False) -> float:
    checked = number(name, value, infinite)
    if checked <= 0:
        raise InputError(f"{name} is {checked:g}. Give a positive value.")
    return checked


def not_negative(name: str, value: Any, infinite: bool = False) -> float:
    checked = number(name, value, infinite)
    if checked < 0:
        raise InputError(f"{name} is negative ({checked:g}). Give zero or a positive value.")
    return checked


def count(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def array(name: str, value: Any) -> Floats:
    try:
        checked = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a regular array of numbers, not {value!r:.80}.") from None
    if not np.isfinite(checked).all():
        raise InputError(f"{name} holds NaN or an infinite value. Give finite numbers.")
    return checked


def vector(name: str, value: Any, length: int) -> Floats:
    checked = array(name, value)
    if checked.shape != (length,):
        raise InputError(f"{name} must have {length} components, but it is {value!r:.80}.")
    return checked


def points(name: str, value: Any, length: int) -> Floats:
    """One point, or an array with one in each row."""
    checked = array(name, value)
    if checked.ndim != 2:
        return vector(name, value, length)
    if checked.shape[1] != length:
        raise InputError(f"The points have the shape {checked.shape}. Give one row of {length} coordinates for each.")
    return checked


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {value!r}. {hint(value, options)}")
    return value


def function(name: str, value: Any, example: str) -> Any:
    if not callable(value):
        raise InputError(f"{name} must be a function, such as `{example}`, not {value!r:.80}.")
    return value


def nearest(value: Any, options: Collection[str]) -> str:
    by_case = {option.lower(): option for option in options}
    near = difflib.get_close_matches(str(value).lower(), by_case, 1)
    return f"Did you mean {by_case[near[0]]!r}? " if near else ""


def hint(value: Any, options: Collection[str]) -> str:
    return f"{nearest(value, options)}Choose one of {', '.join(map(repr, options))}."


def keys(where: str, table: Any, known: Collection[str], required: Collection[str] = ()) -> None:
    if not isinstance(table, Mapping):
        raise InputError(f"{where} must be a table of keys and values, not {table!r:.80}.")
    for key in table:
        if key not in known:
            raise InputError(f"Unknown key {key!r} in {where}. {hint(key, known)}")
    if missing := [key for key in required if key not in table]:
        raise InputError(f"A key is missing in {where}: give {' and '.join(missing)}.")


def arguments(
    where: str, table: Any, function: Callable[..., Any], given: Collection[str] = (), more: Collection[str] = ()
) -> None:
    """That a table's keys are arguments of a function, but for those that are `given` apart, or among `more`."""
    found = inspect.signature(vars(function).get("__init__", function)).parameters.values()
    named = [p for p in found if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL) and p.name not in (*given, "self")]
    keys(where, table, [*(p.name for p in named), *more], [p.name for p in named if p.default is p.empty])
