"""Numbers and calls written as text, such as ``normal(0, 1/sqrt(2))``. Nothing is passed to eval."""

import ast
import inspect
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from analytic._support.checks import choice, shown, suggestion
from analytic._support.limits import MAX_EXPRESSION_LENGTH, MAX_NESTING

T = TypeVar("T")

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {"sqrt": math.sqrt, "log": math.log, "exp": math.exp}
_CONSTANTS = {"inf": math.inf, "pi": math.pi, "nan": math.nan}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "^": "**"})
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?")


def parse_number(text: str) -> float:
    """Read a number that may use arithmetic, ``sqrt()``, ``log()``, ``exp()`` or a percent sign.

    >>> parse_number("1/sqrt(4)"), parse_number("80%")
    (0.5, 0.8)
    """
    plain = text.translate(_TYPOGRAPHY).strip().lower()
    if _PLAIN_NUMBER.fullmatch(plain):
        return float(plain)
    if plain.endswith("%") and _PLAIN_NUMBER.fullmatch(digits := plain[:-1].strip()):
        # Shifting the exponent makes 57.3% the same float as 0.573, which dividing by 100 does not.
        return float(digits) / 100 if "e" in digits else float(f"{digits}e-2")
    if re.fullmatch(r"\d+([-/])\d+\1\d+", plain):
        raise ValueError(f"{shown(text)} looks like a date, not a number")
    return _value(_tree(plain, text), text)


def parse_call(text: str, makers: Mapping[str, Callable[..., T]], what: str) -> T:
    """Read ``name(1, key=2)`` and call the maker of that name."""
    plain = text.translate(_TYPOGRAPHY).strip().lower()
    if ";" in plain:  # Where the comma is the decimal mark, semicolons part the arguments.
        plain = re.sub(r"(?<=\d),(?=\d)", ".", plain).replace(";", ",")
    match _tree(plain, text):
        case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords):
            named = {str(keyword.arg): _value(keyword.value, text) for keyword in keywords}
            if len(named) < len(keywords):
                raise ValueError(f"{shown(text)} gives an argument twice")
            return make(makers, what, name, [_value(arg, text) for arg in args], named)
        case ast.Name(id=name):
            return make(makers, what, name, [], {})
    names = ", ".join(f"{name}(...)" for name in makers)
    raise ValueError(f"cannot read {shown(text)} as a {what}; write one of {names}")


def make(
    makers: Mapping[str, Callable[..., T]], what: str, name: object, args: list[Any], named: Mapping[str, Any]
) -> T:
    """Call a maker by name, turning a wrong argument list into a plain message."""
    known = choice(f"the {what} family", name, makers)
    signature = inspect.signature(makers[known])
    usage = f"{known}({', '.join(signature.parameters)})"
    takes_any = any(item.kind is item.VAR_KEYWORD for item in signature.parameters.values())
    for key in named:
        if key not in signature.parameters and not takes_any:
            raise ValueError(f"{usage} has no argument {shown(key)}{suggestion(key, signature.parameters)}")
    try:
        signature.bind(*args, **named)
    except TypeError as error:
        hint = "; decimals take a point, as in 0.5" if "too many" in str(error) else ""
        raise ValueError(f"{usage}: {error}{hint}") from None
    return makers[known](*args, **named)


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")


def _tree(plain: str, text: str) -> ast.expr:
    if len(plain) > MAX_EXPRESSION_LENGTH:
        raise ValueError(f"{shown(text)} is longer than the limit of {MAX_EXPRESSION_LENGTH} characters")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(plain.replace("#", "?"), mode="eval").body  # "#" must not start a comment.
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise ValueError(f"cannot read {shown(text)}: check its brackets, commas and digits") from None


def _value(node: ast.expr, text: str, depth: int = 0) -> float:
    if depth > MAX_NESTING:
        raise ValueError(f"{shown(text)} is nested deeper than the limit of {MAX_NESTING}")
    function: Callable[..., float]
    operands: list[ast.expr]
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            return float(str(value))
        case ast.Name(id=name) if name in _CONSTANTS:
            return _CONSTANTS[name]
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [left, right]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            function, operands = _OPERATORS[type(sign)], [operand]
        case ast.Call(func=ast.Name(id=name), args=[operand], keywords=[]) if name in _FUNCTIONS:
            function, operands = _FUNCTIONS[name], [operand]
        case _:
            raise ValueError(
                f"cannot read {shown(text)} as a number; use digits with a decimal point, + - * /, "
                "sqrt(), log() or exp()"
            )
    values = [_value(operand, text, depth + 1) for operand in operands]
    try:
        return function(*values)
    except (ArithmeticError, ValueError) as error:
        raise ValueError(f"cannot compute {shown(text)}: {error}") from None
