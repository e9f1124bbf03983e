"""Hydrostatic restoring, by one formula for rigid and elastic modes.

In axes that turn with the structure, mode j changes the still-water loads in three ways:

    the pressure on the steel falls by ρg w_j,
    the buoyancy grows where the hull is stretched, by ρg div u_j dV, and leans where its bottom is twisted,
    and the weight leans, by −g ∇w_j dm.

The stiffness is the work of those loads on mode i, negated. The cushions' water surfaces close the hull for the second
and take no part in the first. The geometric stiffness of the still-water stresses is left out.
"""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats
from megafloat.mesh.hull import Hull, Surface
from megafloat.mesh.panels import Panels
from megafloat.sea.water import Water
from megafloat.structure.base import Structure
from megafloat.structure.rigid import cross_matrix


@dataclass(frozen=True, eq=False)
class Patch:
    """A few panels, and the modes at their quadrature points."""

    rows: slice
    panels: Panels
    displacement: Floats
    """(panels, 4, 3, modes)."""

    @property
    def swept_volume(self) -> Floats:
        """∫ u·n dS, (panels, modes)."""
        areas = self.panels.quadrature[1][..., None] * self.panels.normal[:, None]
        return (areas.reshape(-1, 1, 12) @ self.displacement.reshape(len(areas), 12, -1))[:, 0]


def patch_rows(panels: Panels, structure: Structure) -> list[slice]:
    """The modes at every point of a large mesh would fill the memory, so it is taken a piece at a time."""
    step = max(64, 40_000 // len(structure.names))
    return [slice(start, start + step) for start in range(0, len(panels), step)]


def patch_of(panels: Panels, rows: slice, structure: Structure) -> Patch:
    part = panels[rows]
    return Patch(rows, part, structure.displacement(part.quadrature[0].reshape(-1, 3)).reshape(len(part), 4, 3, -1))


def buoyancy_forces(patch: Patch, hull: Hull, structure: Structure, water: Water) -> Floats:
    """The first two loads, as forces (panels, 4, 3, modes) at the quadrature points."""
    points, weights = patch.panels.quadrature
    areas = water.specific_weight * weights[..., None] * patch.panels.normal[:, None]
    areas *= (hull.surface[patch.rows] != Surface.THIN)[:, None, None]  # still water presses alike on its two sides
    on_steel = areas * (hull.surface[patch.rows] == Surface.STEEL)[:, None, None]
    forces = on_steel[..., None] * patch.displacement[:, :, 2:]
    # Each point stands for the column of water above it, whose mean distortion is that at half its depth.
    distortion = structure.distortion(points.reshape(-1, 3) * [1, 1, 0.5]).reshape(forces.shape)
    forces += (areas[..., 2] * points[..., 2])[..., None, None] * distortion
    return forces


def buoyancy_stiffness(patch: Patch, forces: Floats) -> Floats:
    modes = forces.shape[-1]
    return -patch.displacement.reshape(-1, modes).T @ forces.reshape(-1, modes)


def imbalance_stiffness(hull: Hull, structure: Structure, water: Water, weight: float) -> Floats:
    """Brings the rigid rows to axes that do not turn, as WAMIT has them. It vanishes for a body in equilibrium."""
    buoyancy, up = water.specific_weight * hull.volume, np.array([0, 0, 1])
    lever = buoyancy * (hull.buoyancy_centre - structure.rotation_centre)
    lever = lever - weight * (structure.centre - structure.rotation_centre)
    stiffness = np.zeros_like(structure.inertia)
    stiffness[:3, 3:6] = cross_matrix((buoyancy - weight) * up)
    stiffness[3:6, 3:6] = cross_matrix(np.cross(lever, up))
    return stiffness
