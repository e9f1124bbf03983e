"""The rows of WAMIT's numeric files."""

from collections.abc import Iterable

import numpy as np

_SMALLEST = 1e-30
"""Less is written as zero. It would overrun its column, and underflow in single precision."""


def _field(value: float) -> str:
    return f"{value:6d}" if isinstance(value, int) else f"{0.0 if abs(value) < _SMALLEST else value:14.6E}"


def numeric_file(rows: Iterable[tuple[float, ...]]) -> bytes:
    return "".join("".join(map(_field, row)) + "\n" for row in rows).encode()


def force_columns(value: complex) -> tuple[float, ...]:
    """The modulus, the phase in degrees, and the two parts, for the time factor exp(+iωt)."""
    value = complex(value).conjugate() + 0.0
    return abs(value), float(np.angle(value, deg=True)), value.real, value.imag
