"""From a case's tables to its drag and its orifices."""

from collections.abc import Iterator, Sequence

import numpy as np

from megafloat.assembly.hulls import placed
from megafloat.case.loading import FloaterCase
from megafloat.case.schema.bodies import BodyTable
from megafloat.errors import InputError
from megafloat.response.air import Orifice
from megafloat.response.body import Body
from megafloat.response.drag import Drag, at_points, of_a_matrix, of_a_member, of_edges, together

MAX_ELEMENTS = 20_000


def build_drag(case: FloaterCase, bodies: Sequence[Body]) -> Drag | None:
    parts: list[Drag] = []
    for table in case.tables.all_bodies:
        first = len(parts)
        with placed(case, table):
            own = _of_a_body(table, bodies[first], case.tables.water.density, case.tables.water.depth)
        parts += [own.moved(copy.shift, first + k) for k, copy in enumerate(table.copies)]
    if (count := sum(len(part.factors) for part in parts)) > MAX_ELEMENTS:
        raise InputError(
            f"{case.path}: the drag acts at {count:,} places, and the limit is {MAX_ELEMENTS:,}. Use larger panels, "
            "fewer members, or mass.quadratic_damping_matrix."
        )
    return together(parts, same_body=False) if count else None


def _of_a_body(table: BodyTable, body: Body, density: float, depth: float) -> Drag:
    """A fixed body has none: nothing of it moves, and nothing in it is checked."""
    structure, panels = body.structure, body.hull.panels
    parts = [at_points(structure, np.empty((0, 3)), np.empty((0, 3)), np.empty(0))]
    if body.fixed:
        return parts[0]
    if table.mass and table.mass.quadratic_damping_matrix:
        parts.append(of_a_matrix(structure, np.array(table.mass.quadratic_damping_matrix)))
    if table.hull.drag_coefficient:
        parts.append(of_edges(structure, body.hull, density / 2 * table.hull.drag_coefficient))
        if not len(parts[-1].factors):
            raise InputError(
                "hull.drag_coefficient: the hull has no sharp edge under water. Remove it, or give [[members]]."
            )
    step = float(np.average(panels.longest_side, weights=panels.area)) / 2
    for number, member in enumerate(table.members, 1):
        ends = np.array([member.start, member.end])
        if ends[:, 2].min() < -depth:
            raise InputError(f"members[{number}]: it reaches below the sea bed. Check its ends, and water.depth.")
        across = density / 2 * member.drag_coefficient * member.diameter
        along = density / 2 * member.end_drag_coefficient * np.pi / 4 * member.diameter**2
        parts.append(of_a_member(structure, ends, across, along, step))
    return together(parts, same_body=True)


def build_orifices(case: FloaterCase) -> Iterator[Orifice]:
    first = 0
    for table in (body.table for body in case.tables.placements):
        cushions = [cushion for cushion in table.cushions for _ in range(cushion.divide[0] * cushion.divide[1])]
        for number, cushion in enumerate(cushions, first):
            if cushion.vent_area:
                yield Orifice((number,), cushion.vent_area * cushion.discharge_coefficient)
        for each in table.orifices:
            yield Orifice(tuple(first + chamber for chamber in each.chambers), each.area * each.discharge_coefficient)
        first += len(cushions)
