"""The keys of a case file and their limits. docs/case-file.md explains them."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, model_validator

MAX_FREQUENCIES = 10_000
MAX_HEADINGS = 720
MAX_MODES = 600
MAX_CHAMBERS = 1000
MAX_STORMS = 2000

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0, le=1e20)]
Coordinate = Annotated[Number, Field(ge=-1e6, le=1e6)]
Length = Annotated[Number, Field(ge=1e-4, le=1e6)]
Share = Annotated[Number, Field(ge=0, lt=1)]
Count = Annotated[int, Field(strict=True, ge=1)]
Point = tuple[Coordinate, Coordinate, Coordinate]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if span[1] - span[0] < 1e-4:
        raise ValueError("give the lower limit first, and then a higher one")
    return span


Span = Annotated[tuple[Coordinate, Coordinate], AfterValidator(_rising)]


def _listed(value: Any) -> Any:
    """A list from a range or a single number."""
    if isinstance(value, str):
        raise ValueError("give a list of numbers, or { start = …, stop = …, step = … }")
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


class WaterTable(Table):
    depth: Annotated[float, Field(strict=True, gt=0)] = np.inf
    density: Annotated[Number, Field(ge=100, le=20_000)] = 1025.0
    gravity: Annotated[Number, Field(ge=0.1, le=100)] = 9.81

    @model_validator(mode="after")
    def _deep(self) -> Self:
        if self.depth != np.inf:
            raise ValueError("only deep water can be solved; set depth = inf or leave it out")
        return self


class AirTable(Table):
    pressure: Positive = 1.0e5
    surface_loss: Share = 0.0
    acoustic_modes: Literal[0] = 0


class HullTable(Table):
    length: Length
    breadth: Length
    draft: Length
    panel_size: Length


class CushionTable(Table):
    x: Span
    y: Span
    draft: Length
    height: Length
    divide: tuple[Count, Count] = (1, 1)
    link: str | None = None


class BeamTable(Table):
    youngs_modulus: Positive
    poisson_ratio: Annotated[Number, Field(gt=-1, le=0.5)] = 0.3
    mass_per_length: Positive | None = None
    depth: Length
    neutral_axis: Length
    shear_centre: Coordinate | None = None
    mass_centre: Coordinate | None = None
    radii: tuple[Length, Length] | None = None
    area: Positive
    iy: Positive
    iz: Positive
    torsion_constant: Positive
    warping_constant: Annotated[Number, Field(ge=0, le=1e20)] = 0.0
    shear_area_y: Positive | None = None
    shear_area_z: Positive | None = None
    modes: Annotated[int, Field(strict=True, ge=6, le=MAX_MODES)] = 40
    damping: Share = 0.0

    @model_validator(mode="after")
    def _axis_inside(self) -> Self:
        if self.neutral_axis >= self.depth:
            raise ValueError("neutral_axis must be less than depth; both are measured up from the keel")
        return self


class MassTable(Table):
    mass: Positive | None = None
    centre: Point | None = None
    radii: tuple[Length, Length, Length] | None = None
    rotation_centre: Point | None = None


Frequency = Annotated[Number, Field(ge=1e-4, le=1e3)]
Heading = Annotated[Number, Field(ge=-360, le=360)]


class WavesTable(Table):
    frequencies: Annotated[
        tuple[Frequency, ...],
        Field(min_length=1, max_length=MAX_FREQUENCIES),
        BeforeValidator(_listed),
        AfterValidator(lambda values: tuple(sorted(set(values)))),
    ]
    headings: Annotated[
        tuple[Heading, ...],
        Field(min_length=1, max_length=MAX_HEADINGS),
        BeforeValidator(_listed),
        AfterValidator(lambda values: tuple(dict.fromkeys(values))),
    ] = (180.0,)


class StateTable(Table):
    hs: Annotated[Number, Field(gt=0, le=100)]
    tz: Annotated[Number, Field(ge=0.01, le=1000)]


class StormsTable(Table):
    spectrum: Literal["pierson-moskowitz"] = "pierson-moskowitz"
    states: Annotated[tuple[StateTable, ...], Field(max_length=MAX_STORMS)] = ()
    file: str | None = None
    waves: Annotated[Number, Field(gt=1)] = 1000

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.states) == bool(self.file):
            raise ValueError("give either states or file")
        return self


class CheckTable(Table):
    allowable_stress: Positive


class SolverTable(Table):
    operator: Literal["auto", "dense", "prismatic"] = "auto"
    cushions: Literal["condensed"] = "condensed"
    lid: Literal["auto", True, False] = "auto"
    symmetry: StrictBool = True
    tolerance: Annotated[Number, Field(ge=1e-12, le=1e-3)] = 2e-5


class CaseTables(Table):
    title: Annotated[str, Field(max_length=500)] = ""
    water: WaterTable = WaterTable()
    air: AirTable = AirTable()
    hull: HullTable
    cushions: Annotated[tuple[CushionTable, ...], Field(max_length=MAX_CHAMBERS)] = ()
    beam: BeamTable | None = None
    mass: MassTable | None = None
    waves: WavesTable
    storms: StormsTable | None = None
    check: CheckTable | None = None
    solver: SolverTable = SolverTable()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.beam and self.mass:
            raise ValueError("[beam] and [mass] both describe the structure; keep [beam] for an elastic one, or [mass]")
        if self.check and not (self.beam and self.storms):
            raise ValueError("[check] needs stresses, which come from [beam] and [storms]; add those or remove [check]")
        if sum(c.divide[0] * c.divide[1] for c in self.cushions) > MAX_CHAMBERS:
            raise ValueError(f"cushions: more than {MAX_CHAMBERS:,} chambers; use a smaller divide")
        return self
