"""The tables that say what seas a design must stand, and what it is checked for. None of them needs a new solve."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, StrictBool, create_model, model_validator

from megafloat.case.schema.mooring import CurrentTable, Speed, WindTable
from megafloat.case.schema.values import (
    MAX_STORMS,
    Coordinate,
    Count,
    Length,
    Name,
    NotNegative,
    Number,
    Positive,
    Table,
)
from megafloat.design.checks import CRITERIA
from megafloat.sea.spectra import PERIODS

Period = Annotated[Number, Field(ge=0.01, le=1000)]
Gamma = Annotated[Number, Field(ge=1, le=20)]
PeriodName = Literal["tz", "tp", "t1", "te"]
Years = Annotated[Number, Field(ge=0.01, le=1e6)]
FileName = Annotated[str, Field(min_length=1)]
Heading = Annotated[Number, Field(ge=-360, le=720)]
Spreading = Annotated[Number, Field(ge=1, le=1000)]


def _one_way_round(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[1] < limits[0] and (limits[1] - limits[0]) % 360 >= 180:
        raise ValueError("give the lower heading first; a wide sector through 0° may be written as [-100, 100]")
    return limits


Headings = Annotated[tuple[Heading, Heading], AfterValidator(_one_way_round)]


class SystemTable(Table):
    """A wind sea or a swell."""

    hs: Annotated[Number, Field(gt=0, le=100)]
    tz: Period | None = None
    tp: Period | None = None
    t1: Period | None = None
    te: Period | None = None
    gamma: Gamma | None = None

    @property
    def period(self) -> tuple[str, float]:
        return next((key, getattr(self, key)) for key in PERIODS if getattr(self, key))

    @model_validator(mode="after")
    def _one_period(self) -> Self:
        if len(given := [key for key in PERIODS if getattr(self, key)]) != 1:
            raise ValueError(
                f"it has both {given[0]} and {given[1]}; keep one" if given else "add a period: tz, tp, t1 or te"
            )
        return self


class SwellTable(SystemTable):
    heading: Heading | None = None
    spreading: Spreading | None = None


class StateTable(SystemTable):
    headings: Headings | None = None
    swell: SwellTable | None = None
    wind_speed: Speed | None = None
    wind_heading: Heading | None = None
    current_speed: Speed | None = None
    current_heading: Heading | None = None

    @property
    def has_weather(self) -> bool:
        return any(key.startswith(("wind", "current")) for key in self.model_fields_set)


class WeightedStateTable(StateTable):
    weight: NotNegative


class SpectrumTable(Table):
    spectrum: Literal["pierson-moskowitz", "bretschneider", "ittc", "jonswap", "tma", "table"] = "pierson-moskowitz"
    gamma: Gamma | None = None
    depth: Length | None = None
    spectrum_file: FileName | None = None
    spectrum_table: Annotated[tuple[tuple[NotNegative, NotNegative], ...], Field(max_length=100_000)] = ()

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if bool(self.spectrum_file) + bool(self.spectrum_table) != (self.spectrum == "table"):
            raise ValueError(
                'spectrum = "table" goes with one of spectrum_file and spectrum_table; give both keys or neither'
            )
        rows = np.reshape(self.spectrum_table, (-1, 2))
        if len(rows) and (len(rows) < 3 or np.any(np.diff(rows[:, 0]) <= 0) or not rows[1:, 1].any()):
            raise ValueError("a spectrum needs three or more rising frequencies, and some energy; check its table")
        if self.spectrum not in ("jonswap", "tma") and any(each.gamma for each in (self, *getattr(self, "states", ()))):
            raise ValueError('gamma belongs to spectrum = "jonswap" or "tma"; set that, or remove it')
        if (self.spectrum == "tma") != bool(self.depth):
            raise ValueError('spectrum = "tma" goes with a depth, its own or water.depth; give both or neither')
        return self


class ContourTable(Table):
    return_period: Years = 100.0
    state_duration: Annotated[Number, Field(ge=60, le=86_400)] = 10_800.0
    scale: Positive
    shape: Annotated[Number, Field(ge=0.2, le=20)]
    location: NotNegative = 0.0
    mean: tuple[Coordinate, Coordinate, Coordinate]
    deviation: tuple[Coordinate, Coordinate, Coordinate]
    period: PeriodName = "tz"
    points: Annotated[Count, Field(le=MAX_STORMS)] = 19


class StormsTable(SpectrumTable):
    states: Annotated[tuple[StateTable, ...], Field(max_length=MAX_STORMS)] = ()
    file: FileName | None = None
    contour: ContourTable | None = None
    spreading: Spreading | None = None
    headings: Headings | None = None
    waves: Annotated[Number, Field(gt=1, le=1e12)] | None = None
    duration: Annotated[Number, Field(ge=10, le=1e10)] | None = None
    risk: Annotated[Number, Field(ge=1e-12, le=0.63)] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = sum(map(bool, (self.states, self.file, self.contour)))
        if sources > 1 or not (sources or self.spectrum == "table"):
            raise ValueError("give either states, file or contour")
        if self.waves and self.duration:
            raise ValueError("give either waves or duration")
        return self


class SectorTable(Table):
    file: FileName
    headings: Headings
    weight: Positive | None = None


class ScatterTable(SpectrumTable):
    states: Annotated[tuple[WeightedStateTable, ...], Field(max_length=MAX_STORMS)] = ()
    file: FileName | None = None
    sectors: Annotated[tuple[SectorTable, ...], Field(max_length=72)] = ()
    period: PeriodName | None = None
    spreading: Spreading | None = None
    headings: Headings | None = None
    return_period: Years = 100.0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        sources = sum(map(bool, (self.states, self.file, self.sectors)))
        if sources != 1 or (self.states and not any(state.weight for state in self.states)):
            raise ValueError("give either a file, or sectors, or states that have some weight")
        if any(state.has_weather for state in self.states):
            raise ValueError("wind and current act only in [storms]; remove them from these states")
        if len({sector.weight is None for sector in self.sectors}) > 1:
            raise ValueError("give every sector a weight, or none")
        return self


class FatigueTable(Table):
    log_a: Annotated[Number, Field(ge=5, le=40)]
    slope: Annotated[Number, Field(ge=1, le=12)] = 3.0
    second_slope: Annotated[Number, Field(ge=1, le=25)] | None = None
    knee: Annotated[Number, Field(ge=1e3, le=1e12)] = 1e7
    stress_concentration: Annotated[Number, Field(gt=0, le=100)] = 1.0
    life: Years
    allowable_damage: Positive = 1.0


class StressPointTable(Table):
    name: Name
    y: Coordinate
    z: Coordinate
    shear_area_y: Positive | None = None
    shear_area_z: Positive | None = None
    torsion_modulus: Positive | None = None
    body: Name | None = None


_LIMIT_FIELDS: dict[str, Any] = {
    key.name: (Annotated[Number, Field(gt=0, le=key.largest)] | None, None)
    for criterion in CRITERIA
    if (key := criterion.key)
}
_Limits: Any = create_model("Limits", __base__=Table, **_LIMIT_FIELDS)


class CheckTable(_Limits):
    """Its limits are the keys of the table of checks."""

    points: Annotated[tuple[StressPointTable, ...], Field(max_length=50)] = ()
    corners: StrictBool = True
    shear: StrictBool | None = None
    still_water: StrictBool | None = None
    still_water_moment: Annotated[Number, Field(ge=-1e20, le=1e20)] | None = None
    transverse_bending: StrictBool = True
    slow_drift: StrictBool = True
    cushions: StrictBool = True
    contact: StrictBool = True
    line_dynamics: StrictBool = True
    second_mesh: Annotated[Number, Field(ge=0.1, le=10)] | FileName | None = None

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len({point.name for point in self.points}) < len(self.points):
            raise ValueError("two points have the same name; rename one")
        if isinstance(self.second_mesh, float) and 0.85 < self.second_mesh < 1.2:
            raise ValueError("second_mesh is a factor on panel_size; make it at least 1.2, or at most 0.85")
        return self


class DesignTables(Table):
    storms: StormsTable | None = None
    scatter: ScatterTable | None = None
    fatigue: FatigueTable | None = None
    check: CheckTable | None = None
    wind: WindTable | None = None
    current: CurrentTable | None = None

    def design_problem(self) -> str | None:
        if self.fatigue and not self.scatter:
            return "[fatigue] needs a scatter diagram; add [scatter]"
        if self.check and not (self.storms or self.scatter):
            return "[check] needs seas to check in; add [storms] or [scatter], or remove it"
        for key, flow in (("wind", self.wind), ("current", self.current)):
            states = self.storms.states if self.storms else ()
            speeds = [getattr(state, f"{key}_speed", None) for state in states]
            if flow and not self.storms:
                return f"[{key}] acts in the storms; add [storms], or remove it"
            if flow and flow.speed is None and (None in speeds or not (speeds or (self.storms and self.storms.file))):
                return f"{key}.speed is missing; add it, or give every storm its {key}_speed"
            if not flow and any(
                getattr(s, f"{key}_{k}", None) is not None for s in states for k in ("speed", "heading")
            ):
                return f"storms.states: their {key} needs areas to act on; add [{key}]"
        return None
