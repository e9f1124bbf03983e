"""From a body's tables to its structural model."""

from pathlib import Path

import numpy as np

from megafloat.errors import InputError
from megafloat.mesh.hull import Hull
from megafloat.sea.water import Water
from megafloat.structure.base import Structure
from megafloat.structure.beam import Section
from megafloat.structure.custom import FlexibleBody, Mode
from megafloat.structure.girder import Girder
from megafloat.structure.rigid import RigidBody
from megafloat.structure.shapes import Formulae, Shape, Tabulated
from megafloat.study.case import Case
from megafloat.study.schema.bodies import BeamTable, BodyTable, MassTable, ModeTable
from megafloat.study.tables import Column, read_columns
from megafloat.text import beside

MAX_SCATTERED_ROWS = 3000


def build_structure(case: Case, body: BodyTable, hull: Hull, water: Water) -> Structure:
    if case.tables.beam:
        return _girder(case.tables.beam, hull, water)
    mass = body.mass or MassTable()
    rigid = _rigid(mass, hull, water)
    modes = [
        Mode(table.name, _shape(case, table, hull), table.mass, table.stiffness or 0, table.frequency, table.damping)
        for table in body.modes
    ]
    structure: Structure = FlexibleBody(rigid, modes, np.ptp(hull.panels.bounds, axis=0).max()) if modes else rigid
    if mass.inertia_matrix:
        structure.inertia = np.array(mass.inertia_matrix)
    if mass.stiffness_matrix:
        structure.stiffness = structure.stiffness + mass.stiffness_matrix
    if mass.damping_matrix:
        structure.damping = structure.damping + mass.damping_matrix
    for name, inertia in zip(structure.names, structure.inertia.diagonal(), strict=True):
        if not inertia > 0:
            raise InputError(f"mode {name}: it moves no mass. Check its shape, or give it a mass.")
    return structure


def _shape(case: Case, table: ModeTable, hull: Hull) -> Shape:
    if table.displacement:
        return Formulae(table.displacement)
    return _tabulated(beside(case.path, table.file), table, hull) if table.file else case.functions[table.name]


def _tabulated(path: Path, table: ModeTable, hull: Hull) -> Tabulated:
    headers = dict(zip("uvw", table.columns, strict=True))
    wanted = {key: Column((key,), ("m",), optional=key != "x") for key in "xyz"}
    wanted |= {
        key: Column((name,), ("m", "-"), optional=table.columns == ("u", "v", "w"))
        for key, name in headers.items()
        if name
    }
    rows = np.array([[values.get(key, 0) for key in "xyzuvw"] for _, values in read_columns(path, wanted)])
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


def _rigid(table: MassTable, hull: Hull, water: Water) -> RigidBody:
    """What is not given is that of a solid box of the hull's size, floating level with its centre in the waterplane."""
    centre = np.array(table.centre) if table.centre else hull.buoyancy_centre * [1, 1, 0]
    squares = (np.ptp(hull.panels.bounds, axis=0) * [1, 1, 2]) ** 2 / 12
    radii = np.array(table.radii) if table.radii else np.sqrt(squares.sum() - squares)
    rotation_centre = np.array(table.rotation_centre) if table.rotation_centre else centre
    return RigidBody(table.mass or water.density * hull.volume, centre, radii, rotation_centre)


def _girder(table: BeamTable, hull: Hull, water: Water) -> Girder:
    (stern, starboard, keel), (bow, port, _) = hull.panels.bounds

    if abs(port + starboard) > 1e-3 * (port - starboard):
        raise InputError(
            "beam: the girder lies along y = 0, but the hull is not centred there. Move it with hull.offset."
        )

    def height(above_keel: float | None) -> float:
        return keel + (table.neutral_axis if above_keel is None else above_keel)

    radius_y, radius_z = table.radii or np.sqrt([table.iy / table.area, table.iz / table.area])
    section = Section(
        youngs_modulus=table.youngs_modulus,
        shear_modulus=table.youngs_modulus / (2 * (1 + table.poisson_ratio)),
        area=table.area,
        iy=table.iy,
        iz=table.iz,
        torsion_constant=table.torsion_constant,
        warping_constant=table.warping_constant,
        shear_area_y=table.shear_area_y,
        shear_area_z=table.shear_area_z,
        neutral_axis=height(table.neutral_axis),
        shear_centre=height(table.shear_centre),
        keel=keel,
        deck=height(table.depth),
        mass_per_length=table.mass_per_length or water.density * hull.volume / (bow - stern),
        mass_centre=height(table.mass_centre),
        radius_y=radius_y,
        radius_z=radius_z,
    )
    return Girder(section, (stern, bow), port - starboard, table.modes, table.damping)
