"""The cases of air-cushion craft. docs/craft.md explains the keys."""

from itertools import combinations
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_validator

from megafloat.case.schema.case import WaterTable, WavesTable
from megafloat.case.schema.seas import FileName, SpectrumTable, StateTable, StormsTable
from megafloat.case.schema.values import (
    Coordinate,
    Count,
    Fraction,
    Length,
    Matrix,
    NotNegative,
    Number,
    Positive,
    Span,
    Table,
    listed,
)

MAX_SAMPLES = 2_000_000
MAX_CRAFT_CHAMBERS = 64
Gauge = Annotated[Number, Field(gt=0, le=1e5)]
Discharge = Annotated[Number, Field(gt=0, le=1)]
Speed = Annotated[Number, Field(ge=0, le=100)]
Frequencies = Annotated[
    tuple[Annotated[Number, Field(ge=0.01, le=100)], ...], Field(max_length=500), BeforeValidator(listed)
]


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _falling(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    ordered = tuple(sorted(points))
    steps = np.diff(ordered, axis=0)
    if np.any(steps[:, 0] <= 0) or np.any(steps[:, 1] > 0):
        raise ValueError("give points [pressure, flow] whose flow does not rise with the pressure")
    return ordered


ByChamber = Annotated[
    tuple[Annotated[Number, Field(ge=-1e3, le=1e3)], ...], Field(min_length=1), BeforeValidator(_as_list)
]
FanCurve = Annotated[
    tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=2, max_length=200), AfterValidator(_falling)
]


class CraftAirTable(Table):
    pressure: Annotated[Number, Field(ge=1e4, le=1e6)] = 101_325.0
    density: Annotated[Number, Field(ge=0.1, le=20)] = 1.225


class CraftTables(Table):
    title: Annotated[str, Field(max_length=500)] = ""
    craft: str
    water: WaterTable = WaterTable()
    air: CraftAirTable = CraftAirTable()

    @model_validator(mode="after")
    def _deep(self) -> Self:
        if self.water.depth < np.inf:
            raise ValueError("water.depth: craft are modelled on deep water; leave it out")
        return self


class SeaTable(SpectrumTable):
    heading: Annotated[Number, Field(ge=-360, le=360)] = 180.0
    frequencies: Frequencies = ()
    encounter_frequencies: Frequencies = ()
    amplitude: Annotated[Number, Field(ge=1e-5, le=20)] | None = None
    slope: Annotated[Number, Field(ge=1e-6, le=0.44)] | None = None
    state: StateTable | None = None
    components: Annotated[Count, Field(le=2000)] = 100
    seed: Annotated[int, Field(strict=True, ge=0)] = 0

    @property
    def states(self) -> tuple[StateTable, ...]:
        return (self.state,) if self.state else ()

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(map(bool, (self.frequencies, self.encounter_frequencies, self.state or self.spectrum == "table"))) != 1:
            raise ValueError(
                "give one of frequencies, encounter_frequencies and state; or leave [sea] out for calm water"
            )
        if self.state and (self.state.headings or self.state.swell or self.state.has_weather):
            raise ValueError("a craft's state has no headings, swell, wind or current; remove them")
        if sum(map(bool, (self.amplitude, self.slope))) != bool(self.frequencies or self.encounter_frequencies):
            raise ValueError("regular waves need either amplitude or slope, and a sea state neither")
        return self


class TimeTable(Table):
    duration: Annotated[Number, Field(gt=0, le=1e5)] = 60.0
    step: Annotated[Number, Field(ge=1e-4, le=10)] = 0.02
    settle: NotNegative = 10.0

    @model_validator(mode="after")
    def _long_enough(self) -> Self:
        if self.duration < self.settle + 10 * self.step:
            raise ValueError("duration must be longer than settle, by ten steps at least")
        return self


class TimeDomainTables(CraftTables):
    sea: SeaTable | None = None
    time: TimeTable = TimeTable()

    @model_validator(mode="after")
    def _few_enough(self) -> Self:
        runs = max(1, len(self.sea.frequencies + self.sea.encounter_frequencies)) if self.sea else 1
        if runs * self.time.duration / self.time.step > MAX_SAMPLES:
            raise ValueError(f"time: the runs have over {MAX_SAMPLES:,} samples in all; use a longer step")
        return self


class ChambersTable(Table):
    length: Length
    breadth: Length
    divide: tuple[Count, Count] = (2, 2)
    height: Length
    pressure: Gauge
    wall_draft: Length | None = None
    divider_draft: Length | None = None
    divider_leak: NotNegative = 0.0


class FansTable(Table):
    curve: FanCurve
    speed: ByChamber = (1.0,)


class VentsTable(Table):
    area: NotNegative | None = None
    least: Fraction = 0.05
    discharge: Discharge = 0.61
    height: Coordinate = 0.0


class TwinHullsTable(Table):
    length: Length
    breadth: Length
    draft: Length
    offset: Length
    radii: tuple[Length, Length]
    coefficients: Literal["given", "panel"] = "given"
    panel_size: Length | None = None
    added_mass: NotNegative = 0.0
    damping: NotNegative = 0.0
    inertia_matrix: Matrix | None = None
    damping_matrix: Matrix | None = None
    stiffness_matrix: Matrix | None = None

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if any(
            matrix is not None and len(matrix) != 3
            for matrix in (self.inertia_matrix, self.damping_matrix, self.stiffness_matrix)
        ):
            raise ValueError("the matrices are for heave, roll and pitch; give three rows of three")
        if self.inertia_matrix and np.linalg.eigvalsh(self.inertia_matrix).min() <= 0:
            raise ValueError("inertia_matrix must be positive definite; check it")
        if self.coefficients == "panel" and self.added_mass:
            raise ValueError("the panel solver computes the added mass; remove added_mass")
        if self.offset <= self.breadth / 2:
            raise ValueError("offset is from the centre line to each hull's middle; make it more than half the breadth")
        return self


class ValvesTable(Table):
    signal: ByChamber = (0.5,)
    amplitude: ByChamber = (0.0,)
    period: Annotated[Number, Field(ge=0.05, le=1e5)] | None = None
    phase: ByChamber = (0.0,)
    table: Annotated[tuple[tuple[Number, ...], ...], Field(max_length=100_000)] = ()
    file: FileName | None = None
    gains: tuple[Coordinate, Coordinate, Coordinate] = (0.0, 0.0, 0.0)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(map(bool, (self.period, self.table, self.file))) > 1 or any(self.amplitude) != bool(self.period):
            raise ValueError("give a table, a file, or an amplitude with its period; but only one of these")
        if not all(0 <= value <= 1 for value in self.signal):
            raise ValueError("a signal is from 0, shut, to 1, open; give it as a share, not in per cent")
        return self


class SplitCushionTables(TimeDomainTables):
    cushion: ChambersTable
    fans: FansTable
    vents: VentsTable = VentsTable()
    hulls: TwinHullsTable
    valves: ValvesTable = ValvesTable()

    @model_validator(mode="after")
    def _one_for_each(self) -> Self:
        count = self.cushion.divide[0] * self.cushion.divide[1]
        if count > MAX_CRAFT_CHAMBERS:
            raise ValueError(f"cushion.divide: more than {MAX_CRAFT_CHAMBERS} chambers; use fewer")
        lists = {"fans.speed": self.fans.speed} | {
            f"valves.{key}": getattr(self.valves, key) for key in ("signal", "amplitude", "phase")
        }
        if odd := [key for key, values in lists.items() if len(values) not in (1, count)]:
            raise ValueError(f"{odd[0]}: give one number, or one for each of the {count} chambers")
        if not all(0.01 <= speed <= 2 for speed in self.fans.speed):
            raise ValueError("fans.speed: it is a share of the full speed; keep it from 0.01 to 2")
        return self


def _in_order(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if np.any(np.diff([row[0] for row in rows]) <= 0):
        raise ValueError("list the stations from stern to bow, each x once")
    return rows


class PlaningHullsTable(Table):
    stations: Annotated[
        tuple[tuple[Coordinate, Coordinate, Length, Length, Length, Length], ...],
        Field(min_length=2, max_length=500),
        AfterValidator(_in_order),
    ]
    drag: NotNegative = 1.0
    added_mass: NotNegative = float(np.pi / 4)

    @model_validator(mode="after")
    def _top_above_chine(self) -> Self:
        if low := [row[0] for row in self.stations if row[4] <= row[2]]:
            raise ValueError(
                f"at x = {low[0]:g} the top is not above the chine; each row is x, draft, chine height and breadth, top height and breadth"
            )
        return self


class FastMassTable(Table):
    mass: Positive
    inertia: Positive
    centre: Coordinate = 0.0


class DuctTable(Table):
    volume: Positive
    outlet_area: Positive


class FastCushionTable(Table):
    length: Length
    breadth: Length
    deck_height: Length
    seal_length: Length
    seal_height: Length
    fan: FanCurve
    vent_area: NotNegative = 0.0
    leak_area: NotNegative = 0.0
    discharge: Discharge = 0.65
    duct: DuctTable | None = None


class BagTable(Table):
    hinge: Coordinate
    lower_length: Length
    web_length: Length
    lobe_length: Length
    fan: FanCurve
    outlet_area: Positive
    friction: NotNegative
    filter_time: Annotated[Number, Field(ge=1e-4, le=1)] = 0.02
    duct: DuctTable | None = None


class FastShipTables(TimeDomainTables):
    speed: Speed
    mass: FastMassTable
    hulls: PlaningHullsTable
    cushion: FastCushionTable
    bag: BagTable

    @model_validator(mode="after")
    def _fits(self) -> Self:
        half, stations, bag = self.cushion.length / 2, self.hulls.stations, self.bag
        if self.sea and abs(self.sea.heading) != 180:
            raise ValueError("sea.heading: this model is for head seas; leave it out")
        if bool(self.cushion.duct) != bool(bag.duct):
            raise ValueError("duct: give one for both the cushion and the bag, or for neither")
        if max(stations[0][0], -stations[-1][0]) > -half:
            raise ValueError(f"hulls.stations: they must reach both ends of the cushion, x = ±{half:g}")
        if not -half <= bag.hinge - bag.web_length < bag.hinge < half - self.cushion.seal_length:
            raise ValueError("bag.hinge: the bag must lie between the stern and the bow seal; move it")
        if bag.lower_length <= bag.web_length:
            raise ValueError("bag.lower_length: it must be longer than web_length")
        if self.mass.inertia <= self.mass.mass * self.mass.centre**2:
            raise ValueError("mass.inertia: it is about the origin, so it must exceed mass × centre²")
        return self


class PatchTable(Table):
    x: Span
    y: Span


class LiftCushionTable(Table):
    patches: Annotated[tuple[PatchTable, ...], Field(min_length=1, max_length=20)]
    pressure: Gauge
    volume: Positive
    fan_slope: NotNegative
    leak_area: NotNegative
    opening: Span | None = None
    discharge: Discharge = 0.7
    interaction: StrictBool = True

    @model_validator(mode="after")
    def _apart(self) -> Self:
        if min(patch.y[0] for patch in self.patches) < 0:
            raise ValueError("patches describe the port cushion; keep their y at 0 or above")
        for a, b in combinations(self.patches, 2):
            if min(min(p[1], q[1]) - max(p[0], q[0]) for p, q in ((a.x, b.x), (a.y, b.y))) > 1e-9:
                raise ValueError("two patches overlap; move them apart")
        return self


Size = Annotated[Number, Field(ge=0, le=1e3)]


class SideHullsTable(Table):
    offsets: Annotated[tuple[Length, ...], Field(min_length=1, max_length=10)]
    sections: Annotated[
        tuple[tuple[Coordinate, Size, Size, Size], ...], Field(min_length=2, max_length=100), AfterValidator(_in_order)
    ]


class LiftMassTable(Table):
    mass: Positive | None = None
    radii: tuple[Length, Length]
    centre_height: Coordinate = 0.0


class AirLiftedTables(CraftTables):
    speed: Speed
    mass: LiftMassTable
    hulls: SideHullsTable
    cushion: LiftCushionTable
    waves: WavesTable
    storms: StormsTable | None = None

    @model_validator(mode="after")
    def _plain_waves(self) -> Self:
        omega = self.waves.listed_frequencies(self.water)
        if self.waves.auto or not 1e-2 <= omega[0] <= omega[-1] <= 100:
            raise ValueError("waves: list the headings, and frequencies from 0.01 to 100 rad/s")
        if len(omega) * len(self.waves.headings) > 20_000:
            raise ValueError("waves: more than 20,000 pairs of a frequency and a heading; use fewer")
        if self.storms and (
            odd := self.storms.model_fields_set & {"spreading", "waves", "duration", "risk", "headings"}
        ):
            raise ValueError(f"storms.{odd.pop()}: a craft gets RMS values in long-crested seas; remove it")
        if self.storms and any(state.headings or state.swell or state.has_weather for state in self.storms.states):
            raise ValueError("storms.states: a craft's have no headings, swell, wind or current; remove them")
        return self


CRAFT: dict[str, type[CraftTables]] = {
    "split-cushion": SplitCushionTables,
    "air-lifted": AirLiftedTables,
    "fast-ses": FastShipTables,
}
