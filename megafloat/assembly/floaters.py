"""From a case's tables to the floater that they describe."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from megafloat.arrays import Floats
from megafloat.assembly.damping_lids import with_damping_lids
from megafloat.assembly.drag import build_drag, build_orifices
from megafloat.assembly.hulls import placed
from megafloat.assembly.joints import at_rotation_centres, build_joints
from megafloat.assembly.moorings import build_holds
from megafloat.assembly.structures import build_structure
from megafloat.backends.host import room
from megafloat.case.design_basis import design_basis
from megafloat.case.loading import FloaterCase
from megafloat.case.schema.bodies import BodyTable, MassTable
from megafloat.case.schema.values import MAX_ALL_MODES
from megafloat.design.directions import broken_planes
from megafloat.errors import InputError
from megafloat.hydro.problem import SolverSettings
from megafloat.mesh.hull import Hull, join_hulls
from megafloat.mesh.placement import moved_hull
from megafloat.response.air import Air
from megafloat.response.body import Body, assemble_body
from megafloat.response.floater import Floater
from megafloat.response.joints import Joint
from megafloat.response.model import FloaterModel, Requests
from megafloat.response.moorings import Holds
from megafloat.response.wave_field import FieldPoints, locate
from megafloat.results.second_order import stored_bytes
from megafloat.sea.water import Water
from megafloat.structure.base import Structure
from megafloat.structure.moved import unmoved
from megafloat.structure.static_shapes import Attachment

STORM_TOLERANCE = 3e-4
"""Of GMRES, where only storm maxima are sought. docs/theory.md says what it costs in accuracy."""
_STATION_STEPS = {2: 1, 4: 2, 8: 4}
_WIDEST_STATION_STEP = 5
"""Up to so many bodies with section loads, one in so many even stations is kept; and with more, this."""
_USUAL_HEADINGS = 72
_MOST_UNASKED_BYTES = 50e6
"""For each frequency, of the control surfaces that several moored bodies get without asking."""
_OFF_CENTRE = 1e-3
"""A girder whose hull is within this fraction of its breadth of y = 0 lies there."""


def _check_room(case: FloaterCase, hulls: list[Hull], limit: int | None) -> None:
    """The modes on the panels are held about five times over while they are split by symmetry."""
    tables = case.tables
    modes = sum(body.table.mode_count for body in tables.placements)
    panels, chambers = (sum(len(getattr(hull, part)) for hull in hulls) for part in ("panels", "chambers"))
    if (needed := 40 * panels * (modes + chambers * (1 + tables.air.acoustic_modes))) > room(limit):
        raise InputError(
            f"{case.path}: {modes} modes on {panels:,} panels need {needed / 1e9:.2g} GB of memory, and there is "
            f"{room(limit) / 1e9:.2g} GB. Raise --memory, or use fewer panels or modes."
        )


def build_floater(
    case: FloaterCase, hulls: list[Hull], memory: int | None = None, structures: Sequence[Structure] = ()
) -> Floater:
    """``structures`` are those of the bodies of the same case on another mesh, if it has been built."""
    _check_room(case, hulls, memory)
    tables, bodies = case.tables, list[Body]()
    water = Water(tables.water.density, tables.water.gravity, tables.water.depth)
    air = Air(**tables.air.model_dump())
    joints = list(build_joints(case, hulls))
    with placed(case):
        holds = build_holds(case, hulls, water)
    for table in tables.all_bodies:
        first = len(bodies)
        aside = _aside(table, hulls[first])
        shifts = {first + k: aside + copy.shift for k, copy in enumerate(table.copies)}
        with placed(case, table):
            hull, notes = moved_hull(hulls[first], -aside), list[str]()
            _check_hull(table, hull, air)
            if structures:
                structure = unmoved(structures[first])
            else:
                structure, notes = build_structure(
                    case, table, hull, water, _attachments(joints, shifts), _pull(holds, shifts)
                )
            mass = table.mass or MassTable()
            body = assemble_body(
                hull, structure, water, air, "", mass.fixed, mass.restoring == "wamit", _station_step(case)
            )
        for copy, (number, shift) in zip(table.copies, shifts.items(), strict=True):
            own = hulls[number]
            bodies.append(body.copy(copy.name, replace(own, notes=(*own.notes, *notes)) if notes else own, shift))
            notes = []
    if (modes := sum(len(body.structure.names) for body in bodies)) > MAX_ALL_MODES:
        raise InputError(
            f"{case.path}: modes: with the static shapes and the files' modes there are {modes:,}, and the limit is "
            f"{MAX_ALL_MODES:,}. Use fewer modes or connectors."
        )
    with placed(case):
        lids = tables.damping_lids
        lidded = with_damping_lids(lids, join_hulls([body.hull for body in bodies])) if lids else None
    planes = broken_planes(design_basis(tables).states, with_sectors="headings" in tables.waves.auto)
    return Floater(
        tuple(bodies),
        water,
        air,
        at_rotation_centres(joints, bodies),
        lidded,
        build_drag(case, bodies),
        tuple(build_orifices(case)),
        planes,
        holds,
    )


def _pull(holds: Holds | None, shifts: dict[int, Floats]) -> Floats:
    """The lines' force and moment at rest, in the mean over one table's modules and about their own origin."""
    pulls = np.array([holds.pull_on(number) if holds else np.zeros(6) for number in shifts])
    pulls[:, 3:] -= np.cross(list(shifts.values()), pulls[:, :3])
    return pulls.mean(axis=0)


def _aside(table: BodyTable, hull: Hull) -> Floats:
    """From y = 0 to a girder's centre line."""
    starboard, port = hull.panels.bounds[:, 1]
    is_off_centre = table.beam and abs(port + starboard) > _OFF_CENTRE * (port - starboard)
    return np.array([0, (port + starboard) / 2 if is_off_centre else 0, 0], float)


def _station_step(case: FloaterCase) -> int:
    tables = (body.table for body in case.tables.placements)
    count = sum(bool(each.beam or each.shell or (each.mass and each.mass.distribution)) for each in tables)
    return next((step for most, step in _STATION_STEPS.items() if count <= most), _WIDEST_STATION_STEP)


def _check_hull(table: BodyTable, hull: Hull, air: Air) -> None:
    if hull.standing and not (table.mass and table.mass.fixed):
        raise InputError(
            "the hull stands on the sea bed, so it cannot float. Set mass.fixed = true, or check water.depth."
        )
    for number, (chamber, limits) in enumerate(zip(hull.chambers, hull.chamber_limits, strict=True)):
        if air.acoustic_modes and chamber.area < 0.999 * np.diff(limits).prod():
            raise InputError(
                f"air.acoustic_modes: they need rectangular chambers, and chamber {number} is not. Set it to 0."
            )


def _attachments(joints: Sequence[Joint], shifts: dict[int, Floats]) -> list[Attachment]:
    """Of all the modules of one table, in its own axes. ``shifts`` go by the modules' numbers."""
    found = {}
    for joint in (joint for joint in joints if joint.has_static_shapes):
        for point in (joint.point - shifts[number] for number in joint.bodies if number in shifts):
            found[*np.round(point, 6), joint.directions.tobytes()] = Attachment(point, joint.directions)
    return list(found.values())


def build_model(case: FloaterCase, floater: Floater) -> FloaterModel:
    output, solver = case.tables.output, case.tables.solver
    if unknown := [name for name in output.forced if name not in floater.names]:
        raise InputError(
            f"{case.path}: output.forced: there is no mode {unknown[0]!r}. Choose from {', '.join(floater.names[:30])}."
        )
    requests = Requests(
        drift=output.drift,
        second_order=output.second_order,
        panel_pressures=output.panel_pressures,
        stresses=output.stresses,
        coupling_matrices=output.coupling_matrices,
        forced=tuple(map(floater.names.index, output.forced)),
        points=_field_points(case, floater.hull),
    )
    per_panel = solver.cushions == "per-panel" and bool(floater.hull.chambers)
    for_storms = "frequencies" in case.tables.waves.auto and not case.tables.states("solver.tolerance")
    tolerance = STORM_TOLERANCE if for_storms else solver.tolerance
    settings = SolverSettings(solver.operator, per_panel, solver.lid, solver.symmetry, tolerance)
    model = FloaterModel(floater, requests, settings)
    if floater.holds and case.tables.storms and not (floater.only_body or requests.second_order):
        # The far field gives no body's own drift. Where no control surface fits, the verdict says so.
        with_drift = replace(model, requests=replace(requests, second_order="mean"))
        with suppress(InputError):
            if with_drift.control_volumes and stored_bytes(with_drift, _USUAL_HEADINGS) < _MOST_UNASKED_BYTES:
                return with_drift
    return model


def _field_points(case: FloaterCase, hull: Hull) -> FieldPoints | None:
    probes, grid = case.tables.output.wave_probes, case.tables.output.wave_field
    if not (probes or grid):
        return None
    lines = (grid.lines(grid.x), grid.lines(grid.y)) if grid else (np.empty(0), np.empty(0))
    points = locate(hull, np.reshape(probes, (-1, 2)), *lines)
    for k, (x, y) in enumerate(probes):
        if not points.in_open[k] and points.chamber[k] < 0:
            raise InputError(
                f"{case.path}: output.wave_probes: ({x:g}, {y:g}) is on the steel. Move it into open water or a cushion."
            )
    return points
