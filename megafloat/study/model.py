"""From a case's tables to the floater that they describe."""

import numpy as np

from megafloat.errors import InputError
from megafloat.hydro.air import Air
from megafloat.hydro.floater import Floater, assemble_floater
from megafloat.mesh.box import Cushion, mesh_box
from megafloat.mesh.hull import Hull
from megafloat.sea.water import Water
from megafloat.structure.beam import Section
from megafloat.structure.girder import Girder
from megafloat.structure.rigid import RigidBody
from megafloat.study.case import Case
from megafloat.study.schema import BeamTable, MassTable


def build_hull(case: Case) -> Hull:
    box = case.tables.hull
    cushions = [Cushion(**table.model_dump()) for table in case.tables.cushions]
    try:
        return mesh_box(box.length, box.breadth, box.draft, box.panel_size, cushions)
    except InputError as error:
        raise InputError(f"{case.path}: {error}") from None


def build_floater(case: Case, hull: Hull) -> Floater:
    tables = case.tables
    water = Water(tables.water.density, tables.water.gravity)
    structure = (
        _girder(tables.beam, hull, water) if tables.beam else _rigid(tables.mass or MassTable(), hull, water)
    )
    return assemble_floater(hull, structure, water, Air(tables.air.pressure, tables.air.surface_loss))


def _rigid(table: MassTable, hull: Hull, water: Water) -> RigidBody:
    """What is not given is that of a solid box of the hull's size, floating level with its centre in the waterplane."""
    centre = np.array(table.centre) if table.centre else hull.buoyancy_centre * [1, 1, 0]
    squares = (np.ptp(hull.panels.bounds, axis=0) * [1, 1, 2]) ** 2 / 12
    radii = np.array(table.radii) if table.radii else np.sqrt(squares.sum() - squares)
    rotation_centre = np.array(table.rotation_centre) if table.rotation_centre else centre
    return RigidBody(table.mass or water.density * hull.volume, centre, radii, rotation_centre)


def _girder(table: BeamTable, hull: Hull, water: Water) -> Girder:
    (stern, starboard, keel), (bow, port, _) = hull.panels.bounds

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
