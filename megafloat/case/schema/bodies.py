"""The tables that describe a body."""

from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_validator

from megafloat.case.schema.structures import BeamTable, FeTable, ShellTable
from megafloat.case.schema.values import (
    MAX_BODIES,
    MAX_CHAMBERS,
    MAX_MODES,
    Coordinate,
    Count,
    Fraction,
    Length,
    Matrix,
    Name,
    NotNegative,
    Number,
    Point,
    Positive,
    Span,
    Table,
    from_diagonal,
)
from megafloat.structure.rigid import RIGID_MODES
from megafloat.structure.shapes import evaluate

_BOX_SIZES = ("length", "breadth", "draft", "panel_size")
_BOX_KEYS = (*_BOX_SIZES, "bevel")
_MESH_KEYS = ("format", "scale", "mirror", "lid", "thin_walls", "structure", "dipoles")
_MOST_MEMBERS = 1000
DragCoefficient = Annotated[Number, Field(ge=0, le=100)]
Discharge = Annotated[Number, Field(gt=0, le=1)]
SHARP_EDGED = 0.6
"""The discharge coefficient of such an orifice."""


class HullTable(Table):
    length: Length | None = None
    breadth: Length | None = None
    draft: Length | None = None
    panel_size: Length | None = None
    bevel: tuple[Length, Length] | None = None
    mesh: Annotated[str, Field(min_length=1)] | None = None
    format: Literal["gdf", "nemoh", "hams", "hydrostar", "aqwa", "stl", "gmsh", "obj", "vtk", "nastran"] | None = None
    scale: Annotated[Number, Field(ge=1e-9, le=1e9)] = 1.0
    mirror: Literal["", "x", "y", "xy"] = ""
    lid: str | None = None
    thin_walls: str | None = None
    structure: Count | None = None
    dipoles: Annotated[tuple[tuple[Count, Count], ...], Field(max_length=1000)] = ()
    offset: Point = (0.0, 0.0, 0.0)
    drag_coefficient: DragCoefficient = 0.0

    @model_validator(mode="after")
    def _box_or_mesh(self) -> Self:
        if stray := [key for key in (_BOX_KEYS if self.mesh else _MESH_KEYS) if key in self.model_fields_set]:
            raise ValueError(
                f"{stray[0]} is for {'a box, not a mesh' if self.mesh else 'a mesh, not a box'}; remove it"
            )
        if not self.mesh and (missing := [key for key in _BOX_SIZES if getattr(self, key) is None]):
            raise ValueError(f"{missing[0]} is missing; add it, or give a mesh")
        if self.bevel and not (self.bevel[0] <= (self.length or 0) and self.bevel[1] < (self.draft or 0)):
            raise ValueError("bevel is a length and a rise; keep them within the hull's length and below its draft")
        if not self.mesh and self.offset[2]:
            raise ValueError("a box floats at its draft; make the last number of offset 0")
        return self


class CushionTable(Table):
    x: Span | None = None
    y: Span | None = None
    outline: Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=3, max_length=2000)] | None = None
    draft: Annotated[Number, Field(ge=0, le=1e6)]
    wall_draft: Annotated[Number, Field(ge=0, le=1e6)] = 0.0
    height: Length
    divide: tuple[Count, Count] = (1, 1)
    link: str | None = None
    outflow: NotNegative = 0.0
    vent_area: NotNegative = 0.0
    discharge_coefficient: Discharge = SHARP_EDGED

    @model_validator(mode="after")
    def _one_outline(self) -> Self:
        if (self.x or self.y) if self.outline else not (self.x and self.y):
            raise ValueError("give either x and y, or outline")
        if self.outline and not np.ptp(self.outline, axis=0).all():
            raise ValueError("the outline encloses no area; list its corners as [x, y]")
        return self


class MassTable(Table):
    mass: Positive | None = None
    centre: Point | None = None
    radii: tuple[Length, Length, Length] | None = None
    rotation_centre: Point | None = None
    fixed: StrictBool = False
    inertia_matrix: Matrix | None = None
    stiffness_matrix: Matrix | None = None
    damping_matrix: Matrix | None = None
    quadratic_damping_matrix: Annotated[Matrix, BeforeValidator(from_diagonal)] | None = None
    restoring: Literal["consistent", "wamit"] = "consistent"
    distribution: Annotated[tuple[tuple[Coordinate, NotNegative], ...], Field(max_length=10_000)] = ()

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        rows = np.reshape(self.distribution, (-1, 2))
        if len(rows) and (np.any(np.diff(rows[:, 0]) < 0) or not np.trapezoid(rows[:, 1], rows[:, 0]) > 0):
            raise ValueError("distribution is a list of [x, mass per metre]; give at least two, from stern to bow")
        return self


def _as_text(value: Any) -> Any:
    return repr(value) if type(value) in (int, float) else value


def _readable(formula: str) -> str:
    evaluate(formula, *np.ones((3, 1)))
    return formula


Formula = Annotated[str, Field(max_length=2000), BeforeValidator(_as_text), AfterValidator(_readable)]


class ModeTable(Table):
    name: Name
    displacement: tuple[Formula, Formula, Formula] | None = None
    file: Annotated[str, Field(min_length=1)] | None = None
    columns: tuple[str, str, str] = ("u", "v", "w")
    mass: Positive | None = None
    stiffness: NotNegative | None = None
    frequency: NotNegative | None = None
    damping: Fraction = 0.0

    @model_validator(mode="after")
    def _not_twice(self) -> Self:
        for first, second in (("displacement", "file"), ("stiffness", "frequency")):
            if getattr(self, first) is not None and getattr(self, second) is not None:
                raise ValueError(f"give either {first} or {second}, not both")
        return self


class MemberTable(Table):
    start: Point
    end: Point
    diameter: Length
    drag_coefficient: DragCoefficient
    end_drag_coefficient: DragCoefficient = 0.0

    @model_validator(mode="after")
    def _in_the_water(self) -> Self:
        if np.linalg.norm(np.subtract(self.end, self.start)) < 1e-4 or min(self.start[2], self.end[2]) >= 0:
            raise ValueError("give two different ends, at least one of them under water, where z is negative")
        return self


class OrificeTable(Table):
    chambers: tuple[Annotated[int, Field(strict=True, ge=0)], Annotated[int, Field(strict=True, ge=0)]]
    area: Positive
    discharge_coefficient: Discharge = SHARP_EDGED


Members = Annotated[tuple[MemberTable, ...], Field(max_length=_MOST_MEMBERS)]
Orifices = Annotated[tuple[OrificeTable, ...], Field(max_length=MAX_CHAMBERS)]


class RepeatTable(Table):
    count: tuple[Count, Count]
    step: tuple[NotNegative, NotNegative]

    @model_validator(mode="after")
    def _apart(self) -> Self:
        if self.count[0] * self.count[1] > MAX_BODIES:
            raise ValueError(f"it gives more than {MAX_BODIES} bodies; use a smaller count")
        if any(count > 1 and not 0 < step <= 1e6 for count, step in zip(self.count, self.step, strict=True)):
            raise ValueError("step is from one module to the same point of the next; give one above zero, in metres")
        return self


STRUCTURE_KEYS = ("beam", "shell", "fe")


class BodyTable(Table):
    name: Name
    hull: HullTable
    cushions: Annotated[tuple[CushionTable, ...], Field(max_length=MAX_CHAMBERS)] = ()
    mass: MassTable | None = None
    modes: Annotated[tuple[ModeTable, ...], Field(max_length=MAX_MODES)] = ()
    beam: BeamTable | None = None
    shell: ShellTable | None = None
    fe: FeTable | None = None
    repeat: RepeatTable | None = None
    members: Members = ()
    orifices: Orifices = ()

    @property
    def copies(self) -> list["Placement"]:
        """Itself, or the modules of its array: along y first, and then along x."""
        if not self.repeat:
            return [Placement(self.name, self, (0, 0))]
        return [Placement(f"{self.name}_{i}_{j}", self, (i, j)) for i, j in product(*map(range, self.repeat.count))]

    @property
    def mode_count(self) -> int:
        """Those that the tables tell of. A file's and the static shapes come on top."""
        elastic = self.beam or self.shell
        return elastic.modes if elastic else len(RIGID_MODES) + len(self.modes)

    def problem(self) -> str | None:
        names, mass = [*RIGID_MODES, *(mode.name for mode in self.modes)], self.mass or MassTable()
        elastic = [key for key in STRUCTURE_KEYS if getattr(self, key)]
        describes_mass = mass.model_fields_set - {"quadratic_damping_matrix"}
        others = (("mass", describes_mass and not self.fe), ("modes", self.modes))
        if elastic and len(rivals := elastic + [key for key, given in others if given]) > 1:
            return f"[{rivals[0]}] and [{rivals[1]}] both describe the structure; keep one"
        if mass.distribution and (self.fe or self.modes or mass.fixed or mass.inertia_matrix):
            return "mass.distribution is for a free, rigid body with no inertia_matrix; remove it"
        if self.mode_count > MAX_MODES:
            return f"modes: more than {MAX_MODES} in all; use fewer"
        if len(set(names)) < len(names):
            return "modes: two have the same name, or that of a rigid mode; rename one"
        if not self.hull.mesh and any(cushion.outline for cushion in self.cushions):
            return "cushions: an outline needs hull.mesh; on a box, give x and y"
        if self.hull.mesh and any(cushion.wall_draft for cushion in self.cushions):
            return "cushions: wall_draft is for a box; with a mesh, give the walls as hull.thin_walls"
        for key in ("inertia_matrix", "stiffness_matrix", "damping_matrix"):
            if (matrix := getattr(mass, key)) is not None and len(matrix) != len(names):
                return f"mass.{key}: give one row and column for each of the {len(names)} modes"
        return self._problem_with_drag(mass, len(names))

    def _problem_with_drag(self, mass: MassTable, modes: int) -> str | None:
        if (matrix := mass.quadratic_damping_matrix) is not None:
            if len(matrix) not in (len(RIGID_MODES), modes):
                return "mass.quadratic_damping_matrix: give one row and column for each of the six rigid modes, or of all [[modes]] too"
            if np.any(np.diagonal(matrix) < 0):
                return "mass.quadratic_damping_matrix: the force is −B |v| v, so its diagonal cannot be negative; check the signs"
        chambers = sum(cushion.divide[0] * cushion.divide[1] for cushion in self.cushions)
        for number, orifice in enumerate(self.orifices, 1):
            if max(orifice.chambers) >= chambers or len(set(orifice.chambers)) < 2:
                return (
                    f"orifices[{number}].chambers: give two different ones of the {chambers} chambers, counted from 0"
                )
        return None


@dataclass(frozen=True, eq=False)
class Placement:
    """One body: that of a table, or one module of its array."""

    name: str
    table: BodyTable
    index: tuple[int, int]

    @property
    def shift(self) -> np.ndarray:
        """From the place that the table gives."""
        step = self.table.repeat.step if self.table.repeat else (0.0, 0.0)
        return np.append(np.multiply(self.index, step), 0.0)

    @property
    def link_suffix(self) -> str:
        """Each module's linked chambers share their air only among themselves."""
        return f" of {self.name}" if self.table.repeat else ""
