"""Checks of single arguments. Each error names the argument, its value and what is allowed."""

import difflib
import math
from collections.abc import Collection
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic._support.limits import MAX_MAGNITUDE

Array: TypeAlias = NDArray[Any]


def shown(value: object) -> str:
    """A value as an error message quotes it: on one line, and not too long."""
    text = f"{float(value):.12g}" if isinstance(value, float | np.number) else repr(value)
    text = " ".join(text.split())
    return text if len(text) <= 80 else text[:77] + "..."


def number(name: str, value: object, *, infinite: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)):
        raise ValueError(f"{name} must be a number, got {shown(value)}")
    try:
        result = float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large, got {shown(value)}") from None
    if math.isnan(result) or (math.isinf(result) and not infinite):
        raise ValueError(f"{name} must be a {'' if infinite else 'finite '}number, got {result}")
    return result + 0.0  # -0.0 and 0.0 must have one text form, and so one random stream.


def positive(name: str, value: object) -> float:
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be above 0, got {shown(result)}")
    return result


def non_negative(name: str, value: object) -> float:
    result = number(name, value)
    if result < 0:
        raise ValueError(f"{name} must be 0 or more, got {shown(result)}")
    return result


def moderate(name: str, value: float, *, signed: bool = False) -> float:
    """Keep a parameter where its square, times any n, neither overflows nor vanishes."""
    if abs(value) > MAX_MAGNITUDE or (not signed and 0 < value < 1 / MAX_MAGNITUDE):
        least = -MAX_MAGNITUDE if signed else 1 / MAX_MAGNITUDE
        raise ValueError(f"{name} must be from {least:g} to {MAX_MAGNITUDE:g}, got {shown(value)}; change its units")
    return value


def probability(name: str, value: object) -> float:
    result = number(name, value)
    if not 0 < result < 1:
        raise ValueError(f"{name} must be above 0 and below 1, got {shown(result)}{percent_hint(result)}")
    return result


def percent_hint(value: float) -> str:
    return f"; for {value:g}%, write {value / 100:g}" if 1 < value < 100 else ""


def whole(name: str, value: object, least: int, most: int) -> int:
    result = number(name, value)
    exact = value if isinstance(value, int) else int(result)
    if not result.is_integer() or not least <= exact <= most:
        raise ValueError(f"{name} must be a whole number from {least:,} to {most:,}, got {shown(value)}")
    return exact


def finite_array(name: str, values: ArrayLike) -> Array:
    if type(values) in (float, int):  # Single numbers are checked far faster outside numpy.
        return np.array(number(name, values))
    array = np.asarray(values)
    if array.dtype.kind == "O":
        array = np.array([number(name, value) for value in array.flat]).reshape(array.shape)
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be a number or an array of numbers, got {shown(values)}")
    array = array.astype(float)
    require(name, array, np.isfinite(array), "a finite number")
    return array


def require(name: str, values: Array, allowed: Any, rule: str) -> None:
    """Refuse the first of `values` for which `allowed` is false."""
    if not (allowed.all() if allowed.ndim else allowed):
        first = np.broadcast_to(values, allowed.shape)[~allowed].flat[0]
        raise ValueError(f"{name} must be {rule}, got {shown(first)}")


def suggestion(word: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def choice(name: str, value: object, options: Collection[str]) -> str:
    """The option that `value` spells, whatever its letter case and its word separators."""
    if isinstance(value, str) and value in options:
        return value

    def plain(text: str) -> str:
        return text.strip().lower().translate(str.maketrans("-. ", "___"))

    for option in options:
        if isinstance(value, str) and plain(value) == plain(option):
            return option
    hint = suggestion(str(value), options)
    raise ValueError(f"{name} must be one of {', '.join(options)}, got {shown(value)}{hint}")
