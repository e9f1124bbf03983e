"""From a case's tables to the floater that they describe."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import permutations

import numpy as np

from megafloat.arrays import Floats
from megafloat.backends.host import free_host_memory
from megafloat.errors import InputError
from megafloat.hydro.air import Air
from megafloat.hydro.body import Body, assemble_body
from megafloat.hydro.floater import Floater
from megafloat.hydro.joints import Joint, hinge, mooring
from megafloat.mesh.box import Box, mesh_box
from megafloat.mesh.cushions import Cushion
from megafloat.mesh.hull import MAX_PANELS, Hull
from megafloat.mesh.supplied import MeshFile, add_cushions, add_thin_walls, load_hull
from megafloat.mesh.topology import share_inside
from megafloat.sea.water import Water
from megafloat.study.case import Case
from megafloat.study.schema.bodies import BodyTable, CushionTable, MassTable
from megafloat.study.schema.values import Matrix
from megafloat.study.structures import build_structure
from megafloat.text import beside


@contextmanager
def _placed(case: Case, table: BodyTable) -> Iterator[None]:
    """Put the case file, and the body if there are several, in front of a message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{case.path}: {f'body {table.name}: ' if table.name else ''}{error}") from None


def _cushion(table: CushionTable) -> Cushion:
    fields = table.model_dump()
    if table.outline:
        fields["x"], fields["y"] = ((min(values), max(values)) for values in zip(*table.outline, strict=True))
    return Cushion(**fields)


def _hull(case: Case, body: BodyTable, depth: float) -> Hull:
    table, cushions = body.hull, [_cushion(cushion) for cushion in body.cushions]
    if table.mesh is None:
        length, breadth, draft, size = (
            float(value or 0) for value in (table.length, table.breadth, table.draft, table.panel_size)
        )
        with _placed(case, body):
            if draft >= depth:
                raise InputError(f"hull.draft: {draft:g} m reaches the sea bed. Make it less than water.depth.")
            return mesh_box(Box(length, breadth, draft, table.offset[:2], (), table.bevel), size, cushions)
    lid, thin_walls = (beside(case.path, name) if name else None for name in (table.lid, table.thin_walls))
    file = MeshFile(
        beside(case.path, table.mesh), table.format, table.mirror, table.scale, table.offset, lid, thin_walls
    )
    hull = load_hull(file, depth)
    with _placed(case, body):
        hull = add_cushions(hull, cushions)
    return add_thin_walls(hull, file, depth)


def build_hulls(case: Case) -> list[Hull]:
    tables, hulls = case.tables.all_bodies, []
    for table in tables:
        hulls.append(_hull(case, table, case.tables.water.depth))
        if sum(len(hull.panels) for hull in hulls) > MAX_PANELS:
            raise InputError(f"{case.path}: bodies: together they have over {MAX_PANELS:,} panels. Use coarser meshes.")
    for (first, a), (second, b) in permutations(zip(tables, hulls, strict=True), 2):
        if share_inside(a.panels, b.closed) > 0:
            raise InputError(
                f"{case.path}: bodies: {first.name} passes through {second.name}. Check their hull.offset."
            )
    return hulls


def _check_room(case: Case, hulls: list[Hull], limit: int | None) -> None:
    """The modes on the panels are held about five times over while they are split by symmetry."""
    tables = case.tables
    modes = tables.beam.modes if tables.beam else sum(6 + len(body.modes) for body in tables.all_bodies)
    panels, chambers = (sum(len(getattr(hull, part)) for hull in hulls) for part in ("panels", "chambers"))
    needed, room = 40 * panels * (modes + chambers), min(free_host_memory(), np.inf if limit is None else limit)
    if needed > room:
        raise InputError(
            f"{case.path}: {modes} modes on {panels:,} panels need {needed / 1e9:.2g} GB of memory, and there is "
            f"{room / 1e9:.2g} GB. Raise --memory, or use fewer panels or modes."
        )


def build_floater(case: Case, hulls: list[Hull], memory: int | None = None) -> Floater:
    _check_room(case, hulls, memory)
    tables, bodies = case.tables, []
    water = Water(tables.water.density, tables.water.gravity, tables.water.depth)
    for table, hull in zip(tables.all_bodies, hulls, strict=True):
        with _placed(case, table):
            mass = table.mass or MassTable()
            if hull.standing and not mass.fixed:
                raise InputError(
                    "the hull stands on the sea bed, so it cannot float. Set mass.fixed = true, or check water.depth."
                )
            structure = build_structure(case, table, hull, water)
            bodies.append(assemble_body(hull, structure, water, table.name, mass.fixed, mass.restoring == "wamit"))
    return Floater(
        tuple(bodies), water, Air(tables.air.pressure, tables.air.surface_loss), tuple(_joints(case, bodies))
    )


def _square(values: Matrix) -> Floats:
    return np.pad(np.array(values), (0, 6 - len(values)))


def _joints(case: Case, bodies: list[Body]) -> Iterator[Joint]:
    def motion(point: Floats, signs: dict[str, int]) -> Floats:
        return np.hstack([signs.get(body.name, 0) * body.structure.motion_at(point) for body in bodies])

    for table in case.tables.hinges:
        point = np.array(table.point)
        signs = dict(zip(table.bodies or (bodies[0].name,), (1, -1), strict=False))
        yield hinge(point, motion(point, signs), np.array(table.axis), table.stiffness, table.damping)
    for line in case.tables.moorings:
        body = next(body for body in bodies if line.body in (None, body.name))
        point = np.array(line.point) if line.point else body.structure.rotation_centre
        yield mooring(point, motion(point, {body.name: 1}), _square(line.stiffness), _square(line.damping))
