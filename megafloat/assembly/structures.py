"""From a body's tables to its structural model."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from megafloat.arrays import Floats
from megafloat.assembly.finite_elements import build_shell, imported_modes
from megafloat.assembly.girders import build_girder
from megafloat.assembly.hulls import box_of, cushions_of
from megafloat.case.loading import FloaterCase
from megafloat.case.schema.bodies import BodyTable, MassTable, ModeTable
from megafloat.errors import InputError
from megafloat.files.columns import Column, read_table
from megafloat.files.text import beside
from megafloat.mesh.hull import Hull
from megafloat.sea.water import Water
from megafloat.structure.base import Structure
from megafloat.structure.custom import FlexibleBody, Mode
from megafloat.structure.masses import MassDistribution
from megafloat.structure.nodal import NodalStructure
from megafloat.structure.rigid import RigidBody
from megafloat.structure.shapes import Formulae, Shape, Tabulated
from megafloat.structure.static_shapes import Attachment

MAX_SCATTERED_ROWS = 3000


def build_structure(
    case: FloaterCase,
    body: BodyTable,
    hull: Hull,
    water: Water,
    attachments: Sequence[Attachment] = (),
    pull: Floats | None = None,
) -> tuple[Structure, list[str]]:
    """With notes on what was read. Its default mass floats under the ``pull`` of its lines, a force and a moment."""
    afloat = None
    if pull is not None and pull.any():
        water, afloat = _under_lines(hull, water, pull)
    tables, mass, notes = case.tables, body.mass or MassTable(), list[str]()
    if body.beam:
        return build_girder(body.beam, hull, water, attachments), notes
    if body.shell:
        return build_shell(body.shell, box_of(body), cushions_of(body), hull, water, attachments), notes
    structure: Structure
    if body.fe:
        needs_stresses = tables.output.stresses or tables.fatigue or (tables.check and tables.check.allowable_stress)
        elastic, model, notes = imported_modes(case.path, body.fe, hull, bool(needs_stresses), bool(attachments))
        structure = NodalStructure(_rigid(mass, hull, water, model), elastic, body.fe.damping)
        if mass.inertia_matrix or mass.stiffness_matrix or mass.damping_matrix:
            raise InputError("mass: its matrices cannot stand beside [fe]. Use mass.radii and [[moorings]].")
    elif body.modes:
        modes = [
            Mode(t.name, _shape(case, t, hull, notes), t.mass, t.stiffness or 0, t.frequency, t.damping)
            for t in body.modes
        ]
        structure = FlexibleBody(
            _rigid(mass, hull, water, afloat=afloat), modes, np.ptp(hull.panels.bounds, axis=0).max()
        )
    else:
        structure = rigid = _rigid(mass, hull, water, afloat=afloat)
        if mass.radii and not (rigid.distribution or tables.bodies or mass.fixed or mass.inertia_matrix):
            rigid.distribution = _parabola(rigid, hull, water)
    if mass.inertia_matrix:
        structure.inertia = np.array(mass.inertia_matrix)
    if mass.stiffness_matrix:
        structure.stiffness = structure.stiffness + mass.stiffness_matrix
    if mass.damping_matrix:
        structure.damping = structure.damping + mass.damping_matrix
    for name, inertia in zip(structure.names, structure.inertia.diagonal(), strict=True):
        if not inertia > 0:
            raise InputError(f"mode {name}: it moves no mass. Check its shape, or give it a mass.")
    return structure, notes


def _under_lines(hull: Hull, water: Water, pull: Floats) -> tuple[Water, Floats]:
    """The water in which the hull would displace the mass that it can carry, and the centre at which that lies level."""
    buoyancy = water.specific_weight * hull.volume
    if (weight := buoyancy + pull[2]) <= 0:
        raise InputError(
            f"lines: they pull down with {-pull[2]:.3g} N, and the hull displaces {buoyancy:.3g} N. Check them."
        )
    centre = (buoyancy * hull.buoyancy_centre * [1, 1, 0] + [-pull[4], pull[3], 0]) / weight
    return replace(water, density=water.density * weight / buoyancy), centre


def _shape(case: FloaterCase, table: ModeTable, hull: Hull, notes: list[str]) -> Shape:
    if table.displacement:
        return Formulae(table.displacement)
    return _tabulated(beside(case.path, table.file), table, hull, notes) if table.file else case.functions[table.name]


def _tabulated(path: Path, table: ModeTable, hull: Hull, notes: list[str]) -> Tabulated:
    headers = dict(zip("uvw", table.columns, strict=True))
    wanted = {key: Column((key,), ("m",), optional=key != "x") for key in "xyz"}
    wanted |= {
        key: Column((name,), ("m", "-"), optional=table.columns == ("u", "v", "w"))
        for key, name in headers.items()
        if name
    }
    found = read_table(path, wanted)
    if "columns" not in table.model_fields_set:  # where they are chosen, the others are those of other modes
        notes += [f"{path.name}: {note}" for note in found.notes]
    rows = np.array([[values.get(key, 0) for key in "xyzuvw"] for _, values in found.rows])
    rows = np.unique(rows, axis=0)
    shape = Tabulated(rows[:, :3], rows[:, 3:])
    if not shape.values.any():
        raise InputError(f"{path}: no column u, v or w has a displacement. Name the columns with modes.columns.")
    if len(np.unique(shape.points, axis=0)) < len(rows) or not shape.axes:
        raise InputError(f"{path}: it needs several points, each with one displacement. Look for repeated coordinates.")
    spread = shape.points[:, shape.axes] - shape.points[:, shape.axes].mean(axis=0)
    if len(shape.axes) > 1 and (
        len(rows) > MAX_SCATTERED_ROWS or np.linalg.matrix_rank(spread, rtol=1e-6) < len(shape.axes)
    ):
        raise InputError(
            f"{path}: give at most {MAX_SCATTERED_ROWS:,} points, which must not all lie on one slanting line or plane."
        )
    for axis in shape.axes:
        (low, high), values = hull.panels.bounds[:, axis], shape.points[:, axis]
        if axis < 2 and max(values.min() - low, high - values.max()) > 0.05 * (high - low):
            raise InputError(
                f"{path}: {'xy'[axis]} runs from {values.min():g} to {values.max():g}, but the hull from {low:g} to "
                f"{high:g} m. Extend the table, in the hull's coordinates."
            )
    return shape


def _rigid(
    table: MassTable, hull: Hull, water: Water, model: RigidBody | None = None, afloat: Floats | None = None
) -> RigidBody:
    """What is not given is the model's; or else that of a solid box of the hull's size, centred in the waterplane."""
    squares = (np.ptp(hull.panels.bounds, axis=0) * [1, 1, 2]) ** 2 / 12
    mass, centre, line = (
        water.density * hull.volume,
        hull.buoyancy_centre * [1, 1, 0] if afloat is None else afloat,
        None,
    )
    if table.distribution:
        line, mass = _distribution(table, hull)
        centre[0], squares[0] = line.centre, line.radius**2
    if model:
        mass, centre = model.mass, model.centre
    centre = np.array(table.centre) if table.centre else centre
    radii = np.array(table.radii) if table.radii else model.radii if model else np.sqrt(squares.sum() - squares)
    body = RigidBody(table.mass or mass, centre, radii, np.array(table.rotation_centre or centre), line)
    if model and not table.radii:
        body.inertia[3:, 3:] += body.mass / model.mass * (model.inertia - np.diag(model.inertia.diagonal()))[3:, 3:]
    return body


def _distribution(table: MassTable, hull: Hull) -> tuple[MassDistribution, float]:
    rows, (stern, bow) = np.array(table.distribution), hull.panels.bounds[:, 0]
    line = MassDistribution.tabulated((min(stern, rows[0, 0]), max(bow, rows[-1, 0])), rows)
    total = float(np.trapezoid(rows[:, 1], rows[:, 0]))
    if table.centre and abs(table.centre[0] - line.centre) > 1e-3 * (bow - stern):
        raise InputError(f"mass.centre: the distribution has its centre at x = {line.centre:.5g} m. Make them agree.")
    if table.radii and min(table.radii[1:]) < 0.95 * line.radius:
        raise InputError(
            f"mass.radii: the distribution alone gives {line.radius:.4g} m in pitch and yaw. Make them agree."
        )
    return line, total


def _parabola(body: RigidBody, hull: Hull, water: Water) -> MassDistribution | None:
    """For a body that floats level, where a parabola with its pitch radius has mass all along."""
    stern, bow = hull.panels.bounds[:, 0]
    level = np.abs(body.centre - hull.buoyancy_centre)[:2].max() < 1e-6 * (bow - stern)
    if not level or abs(body.mass / (water.density * hull.volume) - 1) > 1e-6:
        return None
    line = MassDistribution.parabolic((stern, bow), body.centre[0], body.radii[1])
    return line if line.shares.min() >= 0 else None
