"""One hull with its structure: what the water and the air do to its modes at rest."""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats
from megafloat.hydro.sections import SectionModel, Strips
from megafloat.mesh.hull import Hull, Surface
from megafloat.mesh.panels import Panels, join
from megafloat.sea.water import Water
from megafloat.structure.base import Structure
from megafloat.structure.girder import Girder
from megafloat.structure.restoring import buoyancy_forces, buoyancy_stiffness, imbalance_stiffness, patches


@dataclass(frozen=True, eq=False)
class Body:
    name: str
    hull: Hull
    structure: Structure
    fixed: bool
    normal_displacement: Floats
    """(panels, modes): the mean of u·n on the steel, and zero under a cushion."""
    restoring: Floats
    """With the air's pressure held constant."""
    swept_volume: Floats
    """(chambers, modes): ∂V/∂q, the volume that the dry boundary adds to the air."""
    sections: SectionModel | None


def assemble_body(
    hull: Hull, structure: Structure, water: Water, name: str = "", fixed: bool = False, wamit: bool = False
) -> Body:
    """With ``wamit``, the elastic modes get WAMIT's restoring: the buoyancy term transposed, and no weight term."""
    modes, steel = len(structure.names), hull.surface == Surface.STEEL
    girder = structure if isinstance(structure, Girder) else None
    strips = girder and Strips(girder.stations, girder.section.neutral_axis, girder.section.shear_centre)

    normal, buoyancy = np.empty((len(steel), modes)), np.zeros((modes, modes))
    buoyancy_loads = np.zeros((strips.rows if strips else 0, modes))
    for patch in patches(hull.panels, structure):
        normal[patch.rows] = patch.swept_volume * (steel[patch.rows] / patch.panels.area)[:, None]
        forces = buoyancy_forces(patch, hull, structure, water)
        buoyancy += buoyancy_stiffness(patch, forces)
        if strips:
            buoyancy_loads += strips.panel_loads(patch.panels, forces)

    # A free girder's section loads close only if it floats. So what its mass lacks of the displacement is taken as a
    # dead weight that is spread like the mass.
    gravity = water.specific_weight * hull.volume / structure.mass if girder else water.gravity
    restoring = buoyancy + structure.weight_stiffness(gravity)
    if not girder:
        restoring += imbalance_stiffness(hull, structure, water, gravity * structure.mass)
    if wamit:
        restoring[6:], restoring[:, 6:] = buoyancy.T[6:], buoyancy.T[:, 6:]

    boundaries = [join([chamber.roof, chamber.walls]) for chamber in hull.chambers]
    swept = np.reshape([_swept_volume(boundary, structure) for boundary in boundaries], (-1, modes))

    sections = None
    if girder and strips:
        points, masses = girder.point_masses()
        masses = masses[:, None, None]
        air_loads = [strips.pressure_loads(dry, np.ones(len(dry))).sum(axis=1) for dry in boundaries]
        sections = SectionModel(
            strips,
            water_pressure=strips.pressure_loads(hull.panels, -1.0 * steel),
            air_pressure=np.reshape(air_loads, (-1, strips.rows)).T,
            restoring=buoyancy_loads + strips.point_loads(points, -gravity * masses * girder.slope(points)),
            inertia=strips.point_loads(points, masses * girder.displacement(points)),
        )
    return Body(name, hull, structure, fixed, normal, restoring, swept, sections)


def _swept_volume(boundary: Panels, structure: Structure) -> Floats:
    return np.sum([patch.swept_volume.sum(axis=0) for patch in patches(boundary, structure)], axis=0)
