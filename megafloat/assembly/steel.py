"""The mass of a case's steel: that of its girders' sections and its shells' plates. It needs no modes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from megafloat.assembly.finite_elements import build_plating
from megafloat.assembly.girders import build_beam
from megafloat.assembly.hulls import box_of, cushions_of, placed
from megafloat.case.loading import FloaterCase
from megafloat.case.schema.bodies import BodyTable
from megafloat.case.schema.structures import BeamTable, ShellTable
from megafloat.mesh.hull import Hull
from megafloat.mesh.placement import moved_hull
from megafloat.sea.water import Water


@dataclass(frozen=True)
class Steel:
    mass: float
    fraction: float
    """Of the mass that must hold it, where that is highest. Above one, the design cannot be built as it is modelled."""


def steel_of(case: FloaterCase, hulls: Sequence[Hull], density: float) -> Steel:
    """Caissons, rigid bodies and imported models have none that is known."""
    given = case.tables.water
    water = Water(given.density, given.gravity, given.depth)
    parts, first = [], 0
    for body in case.tables.all_bodies:
        with placed(case, body):
            if body.beam:
                parts += [_of_girder(body.beam, hulls[first], water, density)] * len(body.copies)
            elif body.shell:
                parts += [_of_shell(body.shell, body, hulls[first], water, density)] * len(body.copies)
        first += len(body.copies)
    return Steel(sum(each.mass for each in parts), max((each.fraction for each in parts), default=0.0))


def _of_girder(table: BeamTable, hull: Hull, water: Water, density: float) -> Steel:
    """ρ ∫ A dx. It must fit in the mass of each length, and in the displacement."""
    beam = build_beam(table, moved_hull(hull, hull.panels.bounds.mean(axis=0) * [0, -1, 0]), water)
    per_length = density * np.array([section.area for section in beam.sections])
    mass = float(per_length @ np.diff(beam.borders))
    local = per_length / [section.mass_per_length for section in beam.sections]
    return Steel(mass, max(float(local.max()), mass / (water.density * hull.volume)))


def _of_shell(table: ShellTable, body: BodyTable, hull: Hull, water: Water, density: float) -> Steel:
    """ρ ∫ t dS, with the shell's own density if it has one."""
    plating = build_plating(table, box_of(body), cushions_of(body))
    mass = (table.density or density) * float(plating.sides.prod(axis=1) @ plating.thickness)
    return Steel(mass, mass / min(table.mass or np.inf, water.density * hull.volume))
