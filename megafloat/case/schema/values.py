"""The kinds of value in a case file, and the limits of size."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

MAX_FREQUENCIES = 10_000
MAX_HEADINGS = 720
MAX_MODES = 600
"""Of one body."""
MAX_ALL_MODES = 3000
MAX_CHAMBERS = 1000
MAX_STORMS = 2000
MAX_BODIES = 500
MAX_JOINTS = 5000

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0, le=1e20)]
NotNegative = Annotated[Number, Field(ge=0, le=1e20)]
Coordinate = Annotated[Number, Field(ge=-1e6, le=1e6)]
Length = Annotated[Number, Field(ge=1e-4, le=1e6)]
Fraction = Annotated[Number, Field(ge=0, lt=1)]
Count = Annotated[int, Field(strict=True, ge=1)]
Point = tuple[Coordinate, Coordinate, Coordinate]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if span[1] - span[0] < 1e-4:
        raise ValueError("give the lower limit first, and then a higher one")
    return span


Span = Annotated[tuple[Coordinate, Coordinate], AfterValidator(_rising)]


Name = Annotated[str, Field(min_length=1, max_length=100, pattern=r"^[^\x00-\x1f]*$")]


def _square(value: Any) -> Any:
    if not isinstance(value, list) or any(not isinstance(row, list) or len(row) != len(value) for row in value):
        raise ValueError("give a square matrix, as a list of rows")
    return value


def from_diagonal(value: Any) -> Any:
    if isinstance(value, list) and len(value) <= MAX_MODES and not any(isinstance(item, list) for item in value):
        return [[item if i == j else 0 for j in range(len(value))] for i, item in enumerate(value)]
    return value


def _three_or_six(value: Any) -> Any:
    if not isinstance(value, list) or len(value) not in (3, 6):
        raise ValueError("give three numbers, or six with the rotations, or a 3 × 3 or 6 × 6 matrix")
    return from_diagonal(value)


Matrix = Annotated[tuple[tuple[Annotated[Number, Field(ge=-1e30, le=1e30)], ...], ...], BeforeValidator(_square)]
Spring = Annotated[Matrix, BeforeValidator(_three_or_six)]


def listed(value: Any) -> Any:
    """A list from a range or a single number."""
    if isinstance(value, str):
        raise ValueError(
            'give a list of numbers, { start = …, stop = …, step = … }, or "auto" for frequencies and headings'
        )
    if not isinstance(value, dict):
        return [value] if isinstance(value, int | float) else value
    if set(value) != {"start", "stop", "step"} or not all(type(v) in (int, float) for v in value.values()):
        raise ValueError("a range needs the three numbers start, stop and step, and nothing else")
    start, stop, step = value["start"], value["stop"], value["step"]
    if not (-1e9 < start <= stop < 1e9 and 0 < step < 1e9):
        raise ValueError("a range needs a positive step, and a stop that is not below its start")
    if (stop - start) / step >= MAX_FREQUENCIES:
        raise ValueError(f"the range has more than {MAX_FREQUENCIES:,} values; use a larger step")
    return [float(f"{start + k * step:.12g}") for k in range(int((stop - start) / step + 1e-9) + 1)]
