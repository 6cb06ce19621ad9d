"""Checks of users' arguments. Each returns the value in the form that the code works with."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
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


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {value!r}. Choose one of {', '.join(map(repr, options))}.")
    return value


def function(name: str, value: Any, example: str) -> Any:
    if not callable(value):
        raise InputError(f"{name} must be a function, such as `{example}`, not {value!r:.80}.")
    return value
