"""From a case's tables to its hulls."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import numpy as np

from megafloat import examples
from megafloat.case.loading import Case, FloaterCase
from megafloat.case.schema.bodies import BodyTable, CushionTable, Placement
from megafloat.errors import InputError
from megafloat.files.text import beside
from megafloat.mesh.box import Box, mesh_box
from megafloat.mesh.cushions import Cushion, with_cushions
from megafloat.mesh.hull import MAX_PANELS, Hull, Surface, bare_hull, with_thin_walls
from megafloat.mesh.intersections import passes_through
from megafloat.mesh.placement import moved_hull
from megafloat.mesh.subdivision import subdivided
from megafloat.mesh.supplied import MeshFile, add_cushions, load_hull


@contextmanager
def placed(case: Case, table: BodyTable | None = None) -> Iterator[None]:
    """Put the case file, and the body if there are several, in front of a message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{case.path}: {f'body {table.name}: ' if table and table.name else ''}{error}") from None


def _cushion(table: CushionTable) -> Cushion:
    fields = table.model_dump(exclude={"vent_area", "discharge_coefficient"})
    if table.outline:
        fields["x"], fields["y"] = ((min(values), max(values)) for values in zip(*table.outline, strict=True))
    return Cushion(**fields)


def cushions_of(body: BodyTable) -> list[Cushion]:
    return [_cushion(table) for table in body.cushions]


def box_of(body: BodyTable) -> Box | None:
    """None for a mesh file. The spaces between a beam's caissons are open water."""
    table, spans = body.hull, body.beam.caisson_spans if body.beam else []
    if not (table.length and table.breadth and table.draft):
        return None
    gaps = tuple((aft[1], fore[0]) for aft, fore in pairwise(spans) if fore[0] - aft[1] > 1e-6 * table.length)
    if any(abs(x - table.offset[0]) >= table.length / 2 for gap in gaps for x in gap):
        raise InputError("beam.caissons: some lie beyond the hull. Check their x, and hull.length.")
    return Box(table.length, table.breadth, table.draft, table.offset[:2], gaps, table.bevel)


def _on_the_bed(box: Box, body: BodyTable, depth: float) -> Box:
    if box.draft > depth or not (body.mass and body.mass.fixed):
        raise InputError(
            f"hull.draft: {box.draft:g} m reaches the sea bed. Make it less than water.depth; or, for a box that "
            "stands there, make the two equal and set mass.fixed = true."
        )
    if body.cushions or box.bevel:
        raise InputError("hull: a box that stands on the sea bed can have no cushions and no bevel. Remove them.")
    return replace(box, standing=True)


def _hull(case: FloaterCase, body: BodyTable, depth: float, refinement: float) -> Hull:
    table, cushions = body.hull, cushions_of(body)
    with placed(case, body):
        if box := box_of(body):
            box = _on_the_bed(box, body, depth) if box.draft >= depth else box
            return mesh_box(box, table.panel_size or 0, cushions, refinement)
    lid, thin_walls = (beside(case.path, name) if name else None for name in (table.lid, table.thin_walls))
    scale = table.scale if "scale" in table.model_fields_set else None
    path = beside(case.path, table.mesh or "")
    if (
        path.name == table.mesh
        and not path.exists()
        and (shipped := examples.path("any").with_name(path.name)).is_file()
    ):
        path = shipped  # a printed example finds its mesh wherever it is saved
    file = MeshFile(
        path, table.format, table.mirror, scale, table.offset, lid, thin_walls, table.structure, table.dipoles
    )
    hull = load_hull(replace(file, in_memory=case.meshes), depth)
    with placed(case, body):
        hull = add_cushions(hull, cushions)
    if refinement < 1:
        raise InputError(f"{file.path}: it cannot be coarsened.")
    return subdivided(hull, cushions) if refinement > 1 else hull


def redivided(case: FloaterCase, hull: Hull) -> Hull:
    """The same panels under this case's chambers."""
    closed = replace(bare_hull(hull.closed, hull.lid), standing=hull.standing, notes=hull.notes, sketch=hull.sketch)
    with placed(case):
        return with_thin_walls(
            with_cushions(closed, cushions_of(case.tables.all_bodies[0])), hull.panels[hull.surface == Surface.THIN]
        )


def build_hulls(case: FloaterCase, refinement: float = 1.0) -> list[Hull]:
    """One for each body, and for each module of an array.

    ``refinement`` multiplies the number of panels along each edge. A mesh file can take only 1 or 2.
    """
    hulls: list[Hull] = []
    for table in case.tables.all_bodies:
        hull = _hull(case, table, case.tables.water.depth, refinement)
        if sum(len(each.panels) for each in hulls) + len(table.copies) * len(hull.panels) > MAX_PANELS:
            raise InputError(f"{case.path}: bodies: together they have over {MAX_PANELS:,} panels. Use coarser meshes.")
        for number, copy in enumerate(table.copies):
            own = replace(hull, notes=()) if number else hull
            hulls.append(moved_hull(own, copy.shift, copy.link_suffix))
    _check_apart(case, case.tables.placements, hulls)
    return hulls


def _check_apart(case: FloaterCase, bodies: Sequence[Placement], hulls: Sequence[Hull]) -> None:
    low, high = np.array([hull.panels.bounds for hull in hulls]).transpose(1, 0, 2)
    meet = np.all(np.minimum(high[:, None], high) >= np.maximum(low[:, None], low), axis=2)
    for a, b in np.argwhere(meet & ~np.eye(len(hulls), dtype=bool)):
        if passes_through(hulls[a].panels, hulls[b].closed):
            key = "repeat.step" if bodies[a].table is bodies[b].table else "hull.offset"
            raise InputError(
                f"{case.path}: bodies: {bodies[a].name} passes through {bodies[b].name}. Check their {key}."
            )


def shared_hulls(cases: Sequence[FloaterCase], refinement: float = 1.0) -> list[list[Hull]]:
    """Those of each case. Several cases must differ only in their chambers, and get the mesh of the most divided."""
    finest = max(cases, key=lambda case: sum(c.divide[0] * c.divide[1] for c in case.tables.cushions))
    hulls = build_hulls(finest, refinement)
    return [hulls if case is finest else [redivided(case, *hulls)] for case in cases]
