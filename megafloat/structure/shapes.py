"""Displacement fields that a user gives as formulae or as a table."""

import ast
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy.interpolate import PchipInterpolator, RBFInterpolator

from megafloat.arrays import Floats
from megafloat.errors import InputError

Shape: TypeAlias = Callable[[Floats, Floats, Floats], Any]
"""From arrays of x, y and z to the three components of the displacement, each an array or a number."""

_FUNCTIONS = {name: getattr(np, name) for name in "sin cos tan sinh cosh tanh exp log sqrt abs sign".split()}  # noqa: SIM905
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def evaluate(formula: str, x: Floats, y: Floats, z: Floats) -> Floats:
    """Arithmetic alone: a case file can run no code."""
    names = {"x": x, "y": y, "z": z, "pi": np.float64(np.pi)}

    def value(node: ast.AST) -> Any:
        match node:
            case ast.Constant(value=float() | int() as number):
                return np.float64(number)
            case ast.Name(id=name) if name in names:
                return names[name]
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.UnaryOp(unary, operand) if type(unary) in _OPERATORS:
                return _OPERATORS[type(unary)](value(operand))
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _FUNCTIONS:
                return _FUNCTIONS[name](value(argument))
        raise SyntaxError

    try:
        with np.errstate(all="ignore"):
            return value(ast.parse(formula.strip().replace("^", "**"), mode="eval").body)
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        allowed = ", ".join(_FUNCTIONS)
        raise InputError(
            f"cannot read the formula {formula[:60]!r}. Use numbers, x, y, z, pi, + - * / ^ and {allowed}"
        ) from None


@dataclass(frozen=True)
class Formulae:
    components: tuple[str, str, str]

    def __call__(self, x: Floats, y: Floats, z: Floats) -> list[Floats]:
        return [evaluate(formula, x, y, z) for formula in self.components]


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A monotone cubic along one coordinate, or a thin-plate spline over two or three. Both keep a linear field exact."""

    points: Floats
    """(rows, 3). The displacement does not vary with a coordinate that does not."""
    values: Floats

    @cached_property
    def axes(self) -> list[int]:
        return np.flatnonzero(np.ptp(self.points, axis=0) > 1e-9 * np.ptp(self.points)).tolist()

    def __call__(self, x: Floats, y: Floats, z: Floats) -> Floats:
        known, wanted = self.points[:, self.axes], np.column_stack([x, y, z])[:, self.axes]
        if len(self.axes) == 1:
            order = known[:, 0].argsort()
            return PchipInterpolator(known[order, 0], self.values[order])(wanted[:, 0]).T
        return self._spline(wanted).T

    @cached_property
    def _spline(self) -> RBFInterpolator:
        return RBFInterpolator(self.points[:, self.axes], self.values, degree=1)
