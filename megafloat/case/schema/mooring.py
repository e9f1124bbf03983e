"""The tables of station-keeping: lines, dolphins, wind and current."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from megafloat.case.schema.values import (
    MAX_BODIES,
    Coordinate,
    Length,
    Name,
    NotNegative,
    Number,
    Point,
    Positive,
    Table,
)

MAX_LINES = 200
MAX_DOLPHINS = 100
SAFETY_FACTOR = 2.0
"""On the breaking load. It is the usual one for an intact mooring in a quasi-static analysis."""
_OF_ONE_LINE = ("fairlead", "anchor", "length", "diameter", "mass_per_length", "axial_stiffness")

Speed = Annotated[Number, Field(ge=0, le=150)]
Heading = Annotated[Number, Field(ge=-360, le=720)]
Coefficient = Annotated[Number, Field(ge=0, le=100)]


class LineTable(Table):
    name: Name | None = None
    body: str | None = None
    file: Annotated[str, Field(min_length=1)] | None = None
    fairlead: Point | None = None
    anchor: Point | None = None
    length: Length | None = None
    diameter: Annotated[Number, Field(ge=0, le=100)] | None = None
    mass_per_length: Annotated[Number, Field(ge=1e-9, le=1e7)] | None = None
    axial_stiffness: Annotated[Number, Field(ge=1e-3, le=1e16)] | None = None
    drag_coefficient: Coefficient = 1.35
    on_bed: StrictBool | None = None
    breaking_load: Positive | None = None
    breaking_loads: dict[str, Positive] | None = None
    safety_factor: Annotated[Number, Field(ge=1, le=100)] = SAFETY_FACTOR
    allowable_tension: Positive | None = None
    allowable_uplift: NotNegative | None = None

    @model_validator(mode="after")
    def _file_or_line(self) -> Self:
        given = self.model_fields_set
        if self.file and (stray := [key for key in (*_OF_ONE_LINE, "drag_coefficient") if key in given]):
            raise ValueError(f"{stray[0]} comes from the file; remove it")
        if not self.file and (missing := [key for key in _OF_ONE_LINE if getattr(self, key) is None]):
            raise ValueError(f"{missing[0]} is missing; add it, or give a MoorDyn file")
        if self.breaking_loads and (self.breaking_load or not self.file):
            raise ValueError("breaking_loads is for the line types of a file, in place of breaking_load; keep one")
        if "safety_factor" in given and (self.allowable_tension or not (self.breaking_load or self.breaking_loads)):
            raise ValueError("safety_factor divides breaking_load; give those two, or allowable_tension")
        if self.fairlead and self.anchor and np.linalg.norm(np.subtract(self.fairlead, self.anchor)) < 1e-4:
            raise ValueError("the fairlead and the anchor are in one place; move one")
        return self


class DolphinTable(Table):
    name: Name | None = None
    body: str | None = None
    point: Point
    direction: Point
    opposed: StrictBool = False
    gap: Annotated[Number, Field(ge=0, le=1000)] = 0.0
    curve: Annotated[tuple[tuple[NotNegative, NotNegative], ...], Field(min_length=1, max_length=100)]
    stiffness: Positive | None = None
    allowable_force: Positive | None = None
    allowable_deflection: Length | None = None

    @property
    def points(self) -> np.ndarray:
        """The curve, from (0, 0)."""
        return np.array(self.curve if self.curve[0] == (0, 0) else ((0.0, 0.0), *self.curve))

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if not np.linalg.norm(self.direction) > 1e-9:
            raise ValueError("direction is the hull's travel that presses the fender; give one that is not zero")
        deflection, force = self.points.T
        if len(force) < 2 or np.any(np.diff(deflection) < 1e-6) or not force[1:].all() or deflection[-1] > 1000:
            raise ValueError(
                "curve is a list of [deflection in m, force in N]; give rising deflections, and forces above zero"
            )
        if self.stiffness and np.any(np.diff(deflection + force / self.stiffness) < 1e-6):
            raise ValueError(
                "the curve falls faster than the dolphin's stiffness, so the fender would snap through; check both"
            )
        if self.allowable_deflection and self.allowable_deflection > deflection[-1]:
            raise ValueError("allowable_deflection is beyond the curve; give the curve that far")
        return self


class AreaTable(Table):
    body: str | None = None
    area: tuple[NotNegative, NotNegative]
    coefficient: tuple[Coefficient, Coefficient] = (1.0, 1.0)
    centre: Point
    length: NotNegative | None = None
    yaw_arm: Coordinate = 0.0


class CurrentTable(Table):
    speed: Speed | None = None
    heading: Heading | None = None
    areas: Annotated[tuple[AreaTable, ...], Field(min_length=1, max_length=10 * MAX_BODIES)]


class WindTable(CurrentTable):
    gusts: StrictBool = True
