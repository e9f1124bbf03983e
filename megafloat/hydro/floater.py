"""A hull, its structure and its air put together: everything that does not change with the frequency."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats
from megafloat.hydro.air import Air, compliance, shared_air
from megafloat.hydro.sections import SectionModel, Strips
from megafloat.mesh.hull import Hull, Surface
from megafloat.mesh.panels import Panels, join
from megafloat.sea.water import Water
from megafloat.structure.base import Structure
from megafloat.structure.girder import Girder
from megafloat.structure.restoring import buoyancy_forces, buoyancy_stiffness, imbalance_stiffness, patches


@dataclass(frozen=True, eq=False)
class Floater:
    hull: Hull
    structure: Structure
    water: Water
    air: Air
    patterns: Floats
    """(panels, modes + airs): u·n on the steel for each mode, then the share of each panel under each body of air."""
    restoring: Floats
    """With the air's pressure held constant."""
    linking: Floats
    """(chambers, airs)."""
    swept_volume: Floats
    """(airs, modes): ∂V/∂q, the volume that the dry boundary adds to the air."""
    sections: SectionModel | None

    @cached_property
    def air_compliance(self) -> Floats:
        return np.array([compliance(chamber, self.air, self.water) for chamber in self.hull.chambers]) @ self.linking

    @cached_property
    def surface_compliance(self) -> Floats:
        """The volume by which a pascal pushes the water surface down, at rest."""
        return self.hull.panels.area @ self.hull.cover @ self.linking / self.water.specific_weight

    @cached_property
    def hydrostatic_stiffness(self) -> Floats:
        """At rest, each cushion's air and water surface are two springs in series."""
        give = self.air_compliance + self.surface_compliance
        return self.restoring + self.swept_volume.T @ (self.swept_volume / give[:, None])

    @property
    def metacentric_heights(self) -> Floats:
        """Transverse and longitudinal, of the structure as a rigid body that is free to heave."""
        c = self.hydrostatic_stiffness
        sinking = c[3:5, 2] * c[2, 3:5] / c[2, 2] if len(self.hull.lid) else 0
        return (c.diagonal()[3:5] - sinking) / (self.water.specific_weight * self.hull.volume)


def assemble_floater(hull: Hull, structure: Structure, water: Water, air: Air) -> Floater:
    modes, linking = len(structure.names), shared_air(hull.chambers)
    steel = hull.surface == Surface.STEEL
    girder = structure if isinstance(structure, Girder) else None
    strips = girder and Strips(girder.stations, girder.section.neutral_axis, girder.section.shear_centre)

    # A free girder's section loads close only if it floats. So what its mass lacks of the displacement is taken as a
    # dead weight that is spread like the mass.
    gravity = water.specific_weight * hull.volume / structure.mass if girder else water.gravity
    restoring = structure.weight_stiffness(gravity)
    if not girder:
        restoring += imbalance_stiffness(hull, structure, water, gravity * structure.mass)

    patterns = np.empty((len(steel), modes + linking.shape[1]))
    patterns[:, modes:] = hull.cover @ linking
    buoyancy_loads = np.zeros((strips.rows if strips else 0, modes))
    for patch in patches(hull.panels, structure):
        patterns[patch.rows, :modes] = patch.swept_volume * (steel[patch.rows] / patch.panels.area)[:, None]
        forces = buoyancy_forces(patch, hull, structure, water)
        restoring += buoyancy_stiffness(patch, forces)
        if strips:
            buoyancy_loads += strips.panel_loads(patch.panels, forces)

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
            air_pressure=np.reshape(air_loads, (-1, strips.rows)).T @ linking,
            restoring=buoyancy_loads + strips.point_loads(points, -gravity * masses * girder.slope(points)),
            inertia=strips.point_loads(points, masses * girder.displacement(points)),
        )
    return Floater(hull, structure, water, air, patterns, restoring, linking, linking.T @ swept, sections)


def _swept_volume(boundary: Panels, structure: Structure) -> Floats:
    return np.sum([patch.swept_volume.sum(axis=0) for patch in patches(boundary, structure)], axis=0)
