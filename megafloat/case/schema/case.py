"""The case as a whole: the water, the waves, the storms and the solver, round its bodies."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, StrictBool, model_validator

from megafloat.case.schema.bodies import (
    STRUCTURE_KEYS,
    BodyTable,
    CushionTable,
    HullTable,
    MassTable,
    Members,
    ModeTable,
    Orifices,
    Placement,
)
from megafloat.case.schema.damping_lids import DampingLids
from megafloat.case.schema.joints import ConnectorTable, HingeTable, JointTable, MooringTable
from megafloat.case.schema.mooring import MAX_DOLPHINS, MAX_LINES, DolphinTable, LineTable
from megafloat.case.schema.output import OutputTable
from megafloat.case.schema.seas import DesignTables
from megafloat.case.schema.structures import BeamTable, FeTable, ShellTable
from megafloat.case.schema.values import (
    MAX_ALL_MODES,
    MAX_BODIES,
    MAX_CHAMBERS,
    MAX_FREQUENCIES,
    MAX_HEADINGS,
    MAX_JOINTS,
    MAX_MODES,
    Fraction,
    Number,
    Positive,
    Span,
    Table,
    listed,
)
from megafloat.sea.water import Water


def _not_nan(value: Any) -> Any:
    if isinstance(value, float) and np.isnan(value):
        raise ValueError("it is nan; give a number")
    return value


Unbounded = Annotated[float, Field(strict=True, ge=0), BeforeValidator(_not_nan)]


class WaterTable(Table):
    depth: Unbounded = np.inf
    density: Annotated[Number, Field(ge=100, le=20_000)] = 1025.0
    gravity: Annotated[Number, Field(ge=0.1, le=100)] = 9.81

    @model_validator(mode="after")
    def _sensible_depth(self) -> Self:
        if not (1e-3 <= self.depth <= 1e7 or self.depth == np.inf):
            raise ValueError("give a depth from 0.001 to 1e7 m, or inf for deep water")
        return self


class AirTable(Table):
    pressure: Positive = 1.0e5
    surface_loss: Fraction = 0.0
    panel_damping: Fraction = 0.0
    acoustic_modes: Annotated[int, Field(strict=True, ge=0, le=200)] = 0


def _within_reach(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] < 1e-3 or span[1] > 1e3:
        raise ValueError("keep it within 0.001 to 1000 rad/s")
    return span


Samples = Annotated[tuple[Unbounded, ...], Field(min_length=1, max_length=MAX_FREQUENCIES), BeforeValidator(listed)]


class WavesTable(Table):
    frequencies: Samples | None = None
    periods: Samples | None = None
    wavelengths: Samples | None = None
    headings: Annotated[
        tuple[Annotated[Number, Field(ge=-360, le=360)], ...],
        Field(min_length=1, max_length=MAX_HEADINGS),
        BeforeValidator(listed),
        AfterValidator(lambda values: tuple(dict.fromkeys(values))),
    ] = (180.0,)
    frequency_range: Annotated[Span, AfterValidator(_within_reach)] | None = None
    tolerance: Annotated[Number, Field(ge=1e-3, le=0.2)] = 0.01
    _auto: frozenset[str] = PrivateAttr(frozenset())

    @model_validator(mode="wrap")
    @classmethod
    def _one_measure(cls, keys: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(keys, dict):
            return validate(keys)
        auto = frozenset(key for key in ("frequencies", "headings") if keys.get(key) == "auto")
        table = validate({key: value for key, value in keys.items() if key not in auto})
        if sum(map(bool, (table.frequencies, table.periods, table.wavelengths, "frequencies" in auto))) != 1:
            raise ValueError("give exactly one of frequencies, periods and wavelengths")
        if (table.frequency_range and "frequencies" not in auto) or ("tolerance" in keys and not auto):
            raise ValueError('frequency_range and tolerance are for frequencies = "auto"; remove them')
        table._auto = auto
        return table

    @property
    def auto(self) -> frozenset[str]:
        """Of "frequencies" and "headings", those that the run is to choose."""
        return self._auto

    @property
    def has_automatic_range(self) -> bool:
        return "frequencies" in self.auto and not self.frequency_range

    def listed_frequencies(self, table: WaterTable) -> list[float]:
        """In rad/s, rising."""
        water = Water(table.density, table.gravity, table.depth)
        turns = [2 * np.pi / value if value else np.inf for value in self.periods or self.wavelengths or ()]
        return sorted(set(self.frequencies or (turns if self.periods else map(water.frequency, turns))))


class SolverTable(Table):
    operator: Literal["auto", "dense", "prismatic", "hierarchical", "array"] = "auto"
    cushions: Literal["condensed", "per-panel"] = "condensed"
    lid: Literal["auto", True, False] = "auto"
    symmetry: StrictBool = True
    tolerance: Annotated[Number, Field(ge=1e-12, le=1e-3)] = 2e-5


_BODY_KEYS = ("hull", "cushions", "mass", "modes", "members", "orifices", *STRUCTURE_KEYS)
JOINT_KEYS = ("hinges", "moorings", "connectors")
_MOST_NAMED = 12


class CaseTables(DesignTables):
    title: Annotated[str, Field(max_length=500)] = ""
    water: WaterTable = WaterTable()
    air: AirTable = AirTable()
    hull: HullTable | None = None
    cushions: Annotated[tuple[CushionTable, ...], Field(max_length=MAX_CHAMBERS)] = ()
    beam: BeamTable | None = None
    shell: ShellTable | None = None
    fe: FeTable | None = None
    mass: MassTable | None = None
    modes: Annotated[tuple[ModeTable, ...], Field(max_length=MAX_MODES)] = ()
    bodies: Annotated[tuple[BodyTable, ...], Field(max_length=MAX_BODIES)] = ()
    hinges: Annotated[tuple[HingeTable, ...], Field(max_length=MAX_JOINTS)] = ()
    moorings: Annotated[tuple[MooringTable, ...], Field(max_length=MAX_JOINTS)] = ()
    connectors: Annotated[tuple[ConnectorTable, ...], Field(max_length=MAX_JOINTS)] = ()
    lines: Annotated[tuple[LineTable, ...], Field(max_length=MAX_LINES)] = ()
    dolphins: Annotated[tuple[DolphinTable, ...], Field(max_length=MAX_DOLPHINS)] = ()
    members: Members = ()
    orifices: Orifices = ()
    damping_lids: DampingLids = ()
    waves: WavesTable
    output: OutputTable = OutputTable()
    solver: SolverTable = SolverTable()

    @property
    def all_bodies(self) -> tuple[BodyTable, ...]:
        """An array counts once. Without [[bodies]], the top of the file describes one, which has no name."""
        return self.bodies or (BodyTable.model_construct(name="", **{key: getattr(self, key) for key in _BODY_KEYS}),)

    @property
    def placements(self) -> list[Placement]:
        """Every body, and every module of each array."""
        return [copy for body in self.all_bodies for copy in body.copies]

    @property
    def joints(self) -> list[tuple[str, int, JointTable]]:
        """Each with its key, and its number from 1."""
        return [(key, k, table) for key in JOINT_KEYS for k, table in enumerate(getattr(self, key), 1)]

    def states(self, key: str) -> bool:
        """Whether a key such as "waves.headings" is given, and not left to its default."""
        table, name = key.split(".")
        return name in getattr(self, table).model_fields_set or (table == "waves" and name in self.waves.auto)

    @property
    def frequencies(self) -> list[float]:
        """Those that it lists."""
        return self.waves.listed_frequencies(self.water)

    @model_validator(mode="before")
    @classmethod
    def _depth_of_the_spectra(cls, keys: Any) -> Any:
        if not (isinstance(keys, dict) and isinstance(water := keys.get("water"), dict)):
            return keys
        shallow = (
            key
            for key in ("storms", "scatter")
            if isinstance(keys.get(key), dict) and keys[key].get("spectrum") == "tma"
        )
        depth = water.get("depth", np.inf)
        return keys | {key: {"depth": depth} | keys[key] for key in shallow if depth != np.inf}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for find in (
            self._problem_with_bodies,
            self._problem_with_joints,
            self._problem_with_moorings,
            self._problem_with_waves,
            self._problem_with_output,
            self.design_problem,
        ):
            if problem := find():
                raise ValueError(problem)
        return self

    def _problem_with_bodies(self) -> str | None:
        if not self.bodies and not self.hull:
            return "[hull] is missing; add it"
        if self.bodies and (stray := [key for key in _BODY_KEYS if getattr(self, key)]):
            return f"[{stray[0]}] cannot stand beside [[bodies]]; write it as [bodies.{stray[0]}]"
        for body in self.all_bodies:
            if problem := body.problem():
                return f"body {body.name}: {problem}" if body.name else problem
        if self.check and (second := self.check.second_mesh):
            has_files = any(body.hull.mesh for body in self.all_bodies)
            if isinstance(second, str) != has_files or (has_files and self.bodies):
                return (
                    "check.second_mesh: give a factor on panel_size for boxes, or another file for a single body's mesh"
                )
            if self.hull and self.hull.dipoles:
                return "check.second_mesh: hull.dipoles numbers the panels of one file; give those panels as hull.thin_walls"
        return self._problem_with_counts()

    def _problem_with_counts(self) -> str | None:
        placements = self.placements
        bodies = [each.table for each in placements]
        if len(bodies) > MAX_BODIES:
            return f"bodies: more than {MAX_BODIES} in all; use fewer"
        if len({each.name for each in placements}) < len(bodies):
            return "bodies: two have the same name; rename one"
        if (chambers := sum(c.divide[0] * c.divide[1] for body in bodies for c in body.cushions)) > MAX_CHAMBERS:
            return f"cushions: more than {MAX_CHAMBERS:,} chambers; use a smaller divide"
        if chambers * self.air.acoustic_modes > MAX_CHAMBERS:
            return f"air.acoustic_modes: more than {MAX_CHAMBERS:,} in all chambers together; use fewer"
        if sum(body.mode_count for body in bodies) > MAX_ALL_MODES:
            return f"modes: more than {MAX_ALL_MODES:,} in all bodies together; use fewer"
        return None

    def _problem_with_joints(self) -> str | None:
        placements = self.placements
        bodies = {each.name: each for each in placements if each.name}
        count = 0
        for kind, number, table in self.joints:
            key = f"{kind}[{number}].{'body' if kind == 'moorings' else 'bodies'}"
            if not bodies and table.named:
                return f"{key}: there is only one body; leave it out"
            if set(table.named) - set(bodies) or (len(bodies) > 1 and not table.named):
                more = " and so on" if len(bodies) > _MOST_NAMED else ""
                return f"{key}: choose from {', '.join(list(bodies)[:_MOST_NAMED])}{more}"
            steps = {repeat and repeat.step for repeat in (bodies[name].table.repeat for name in table.named)}
            if table.repeat and (len(steps) != 1 or None in steps):
                return f"{kind}[{number}].repeat: its bodies must be modules of one array, or of two with the same step"
            count += sum(1 for _ in table.copies(placements)) if table.repeat else 1
            if count > MAX_JOINTS:
                return f"{kind}: there are more than {MAX_JOINTS:,} joints in all; use fewer"
        return None

    def _problem_with_moorings(self) -> str | None:
        bodies = {each.name: each.table for each in self.placements}
        for key in ("lines", "dolphins"):
            for number, table in enumerate(getattr(self, key), 1):
                if table.body is not None and not self.bodies:
                    return f"{key}[{number}].body: there is only one body; leave it out"
                if table.body not in bodies and (table.body is not None or len(bodies) > 1):
                    return f"{key}[{number}].body: choose from {', '.join(list(bodies)[:_MOST_NAMED])}"
                mass = bodies[table.body or next(iter(bodies))].mass
                if mass and mass.fixed:
                    return f"{key}[{number}]: its body is fixed; put it on the body that floats"
        if (self.lines or self.dolphins) and self.storms and not self.output.drift:
            return "output.drift: lines and dolphins need the drift force; remove it"
        return None

    def _problem_with_waves(self) -> str | None:
        frequencies = self.frequencies
        if wild := [omega for omega in frequencies if 0 < omega < 1e-4 or 1e3 < omega < np.inf]:
            return f"waves: one has a frequency of {wild[0]:.3g} rad/s; keep within 1e-4 to 1000, or give 0 or inf for a limit"
        if self.waves.auto and not (self.storms or self.scatter):
            return 'waves: "auto" refines the storms\' maxima; add [storms], or list the frequencies and headings'
        if (self.storms or self.scatter) and frequencies and not any(0 < omega < np.inf for omega in frequencies):
            return "storms: they need frequencies between 0 and inf; add some to [waves]"
        return None

    def _problem_with_output(self) -> str | None:
        per_panel = self.solver.cushions == "per-panel" and any(body.cushions for body in self.all_bodies)
        for key, asked in (
            ("air.panel_damping", self.air.panel_damping),
            ("output.coupling_matrices", self.output.coupling_matrices),
        ):
            if asked and not per_panel:
                return f'{key}: it needs cushions and the per-panel model; set solver.cushions = "per-panel"'
        if self.output.stresses and not any(body.shell or body.fe for body in self.all_bodies):
            return "output.stresses: it is for [shell] and [fe]; remove it"
        if self.output.wet_modes and self.frequencies and sum(0 < omega < np.inf for omega in self.frequencies) < 2:
            return "output.wet_modes: they are sought between the lowest and highest frequency; give at least two"
        return None
