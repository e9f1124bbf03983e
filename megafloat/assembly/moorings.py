"""From the tables of lines and dolphins to their models."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from megafloat.arrays import Floats
from megafloat.case.loading import FloaterCase
from megafloat.case.schema.mooring import MAX_LINES, DolphinTable, LineTable
from megafloat.errors import InputError
from megafloat.files.text import beside
from megafloat.mesh.hull import Hull
from megafloat.mooring.catenary import Catenary, Segment
from megafloat.mooring.fenders import Dolphin
from megafloat.mooring.lines import Line
from megafloat.mooring.moordyn import Run, Stretch, read_moordyn
from megafloat.response.moorings import Holds
from megafloat.sea.water import Water

_NEAR_THE_BED = 0.02
"""Of the depth."""
_LIGHTEST = 1e-3
"""A line's weight in water is at least this fraction of that in air, since a weightless one has no shape."""
_MOST_STRAIN = 0.3
_LONGEST_ARM = 0.5
"""From a body to its fairlead or fender, in plan, as a fraction of the body's size."""


def _allowable_tension(table: LineTable, kind: str, place: str) -> float:
    breaking_load = table.breaking_load
    if table.breaking_loads:
        breaking_load = next(
            (load for name, load in table.breaking_loads.items() if name.lower() == kind.lower()), None
        )
        if breaking_load is None:
            raise InputError(f"{place}.breaking_loads: the file's line type {kind} has none. Add it.")
    if table.allowable_tension:
        return min(table.allowable_tension, breaking_load or np.inf)
    return breaking_load / table.safety_factor if breaking_load else np.inf


def _segment(stretch: Stretch, allowable_tension: float, water: Water) -> Segment:
    wet_mass = stretch.mass - water.density * np.pi / 4 * stretch.diameter**2
    if abs(wet_mass) < _LIGHTEST * stretch.mass:
        wet_mass = _LIGHTEST * stretch.mass
    return Segment(
        stretch.length,
        wet_mass * water.gravity,
        stretch.axial_stiffness,
        allowable_tension,
        stretch.diameter,
        stretch.mass,
        stretch.drag_coefficient,
        (stretch.top_mass - water.density * stretch.top_volume) * water.gravity,
    )


def _is_on_bed(table: LineTable, run: Run, segments: tuple[Segment, ...], depth: float, place: str) -> bool:
    chord = np.subtract(run.fairlead, run.anchor)
    if chord[2] <= 0 or run.anchor[2] >= 0:
        if table.on_bed:
            raise InputError(
                f"{place}: an anchor on the bed must be under water, and below its fairlead. Check the two."
            )
        return False
    if table.on_bed is not None:
        return table.on_bed
    if run.anchor[2] < -depth * (1 + _NEAR_THE_BED):
        raise InputError(f"{place}: the anchor is below the sea bed at {-depth:g} m. Move it, or set on_bed = true.")
    if np.isinf(depth) or run.anchor[2] < -depth * (1 - _NEAR_THE_BED):
        return True
    hanging = Catenary(segments, on_bed=False)
    if hanging.solve(np.hypot(chord[:1], chord[1:2]), chord[2:])[1][0] < hanging.weight:
        raise InputError(
            f"{place}: the anchor is above the sea bed at {-depth:g} m, and the line would hang below it. "
            "Set on_bed = true if the bed is higher there, or false if it hangs free."
        )
    return False


def lines_of(table: LineTable, number: int, case_path: Path, water: Water) -> list[Line]:
    """Those of the table with this ``number``, from 1. Messages name the table, but not the case's file."""
    place = f"lines[{number}]"
    if table.file:
        runs = read_moordyn(beside(case_path, table.file))
    else:
        assert table.fairlead
        assert table.anchor
        sizes = (table.length, table.diameter, table.mass_per_length, table.axial_stiffness, table.drag_coefficient)
        runs = [Run("", table.fairlead, table.anchor, (Stretch("", *(size or 0.0 for size in sizes)),), None)]
    if len(runs) > MAX_LINES:
        raise InputError(f"{place}: its file has {len(runs):,} lines, and the limit is {MAX_LINES}. Use fewer.")
    lines = []
    for run in runs:
        where = f"{place}, line {run.name} of its file" if run.name else place
        segments = tuple(_segment(each, _allowable_tension(table, each.kind, place), water) for each in run.stretches)
        if run.depth and np.isfinite(water.depth) and abs(run.depth / water.depth - 1) > _NEAR_THE_BED:
            raise InputError(
                f"{place}: its file has a depth of {run.depth:g} m, but water.depth is {water.depth:g}. Mend one."
            )
        depth = run.depth or water.depth
        chord, length = np.linalg.norm(np.subtract(run.fairlead, run.anchor)), sum(each.length for each in segments)
        if not 0.05 * length <= chord <= (1 + _MOST_STRAIN) * length:
            raise InputError(f"{where}: it is {length:g} m long, and its ends are {chord:.4g} m apart. Check them.")
        catenary = Catenary(segments, _is_on_bed(table, run, segments, depth, where))
        name = " ".join(filter(None, [table.name or ("line" if run.name else f"line {number}"), run.name]))
        line = Line(name, np.array(run.fairlead), np.array(run.anchor), catenary, depth, table.allowable_uplift)
        try:
            _ = line.at_rest
        except ValueError as error:
            raise InputError(f"{where}: {error}.") from None
        lines.append(line)
    return lines


def dolphin_of(table: DolphinTable, number: int) -> Dolphin:
    curve = table.points
    return Dolphin(
        name=table.name or f"dolphin {number}",
        point=np.array(table.point),
        direction=np.array(table.direction) / np.linalg.norm(table.direction),
        gap=table.gap,
        curve=curve,
        stiffness=table.stiffness or np.inf,
        opposed=table.opposed,
        allowable_force=table.allowable_force or np.inf,
        allowable_deflection=table.allowable_deflection or float(curve[-1, 0]),
    )


def _check_reach(place: str, point: Floats, hull: Hull) -> None:
    low, high = hull.panels.bounds[:, :2]
    if (arm := np.maximum(low - point[:2], point[:2] - high).max()) > _LONGEST_ARM * (high - low).max():
        raise InputError(f"{place} is {arm:.3g} m away from its body. Give it in the case's axes.")


def build_holds(case: FloaterCase, hulls: Sequence[Hull], water: Water) -> Holds | None:
    tables = case.tables
    numbers = {each.name: k for k, each in enumerate(tables.placements)}
    lines, dolphins = [], []
    for number, table in enumerate(tables.lines, 1):
        for line in lines_of(table, number, case.path, water):
            lines.append((line, body := numbers.get(table.body or "", 0)))
            _check_reach(f"lines[{number}]: the fairlead", line.fairlead, hulls[body])
    for number, fender in enumerate(tables.dolphins, 1):
        dolphins.append((dolphin_of(fender, number), body := numbers.get(fender.body or "", 0)))
        _check_reach(f"dolphins[{number}].point: it", np.array(fender.point), hulls[body])
    for key, names in (("lines", [each.name for each, _ in lines]), ("dolphins", [each.name for each, _ in dolphins])):
        if len(set(names)) < len(names):
            raise InputError(f"{key}: two have the same name. Give each table a name of its own.")
    return Holds(tuple(lines), tuple(dolphins)) if lines or dolphins else None
