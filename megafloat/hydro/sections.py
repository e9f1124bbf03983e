"""Section loads, by summing the forces on the hull forward of each station.

That converges much faster than summing the modes' own stresses, since it holds the static response of the modes that
were left out. The loads are those that the fore part puts on the aft part, about the neutral axis, in axes that turn
with the hull: tension and hogging are positive.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from megafloat.arrays import Complexes, Floats
from megafloat.mesh.panels import Panels

SECTION_LOADS = (
    "axial_force",
    "horizontal_shear_force",
    "vertical_shear_force",
    "torsional_moment",
    "vertical_bending_moment",
    "horizontal_bending_moment",
)


@dataclass(frozen=True, eq=False)
class Strips:
    """The hull between its stations. Loads on strips are (strips × 6, columns), with moments about the origin."""

    stations: Floats
    neutral_axis: float
    shear_centre: float

    @property
    def rows(self) -> int:
        return 6 * (len(self.stations) - 1)

    def _gather(self, low: Floats, high: Floats) -> sparse.csr_array:
        """From the forces and moments (items × 6) of items that each reach evenly from ``low`` to ``high``."""
        inner = self.stations[1:-1]
        # A wall across the hull that stands on a station goes with the strip nearer the end.
        nudge = 1e-9 * np.ptp(self.stations) * np.where(low + high < 2 * self.stations.mean() - 1e-6, -1, 1)
        low, high = low + nudge - np.abs(nudge) / 2, high + nudge + np.abs(nudge) / 2
        first, last = np.searchsorted(inner, low), np.searchsorted(inner, high)
        item = np.repeat(np.arange(len(low)), last - first + 1)
        strip = first[item] + np.arange(len(item)) - np.searchsorted(item, item)
        edges = np.concatenate([[-np.inf], inner, [np.inf]])
        start, stop = np.maximum(low[item], edges[strip]), np.minimum(high[item], edges[strip + 1])
        share, shift = (stop - start) / (high - low)[item], (start + stop - (low + high)[item]) / 2
        shape = (len(edges) - 1, len(low))
        lever = np.zeros((6, 6))
        lever[4, 2], lever[5, 1] = -1, 1
        whole, moved = (sparse.csr_array((values, (strip, item)), shape) for values in (share, share * shift))
        return sparse.csr_array(sparse.kron(whole, sparse.eye_array(6)) + sparse.kron(moved, sparse.csr_array(lever)))

    def _of_panels(self, panels: Panels) -> sparse.csr_array:
        return self._gather(panels.corners[..., 0].min(axis=1), panels.corners[..., 0].max(axis=1))

    def point_loads(self, points: Floats, forces: Complexes, moments: Complexes | float = 0) -> Any:
        """Of forces and moments (points, 3, columns)."""
        wrench = _wrench(points, forces)
        wrench[:, 3:] += moments
        return self._gather(points[:, 0], points[:, 0]) @ wrench.reshape(-1, forces.shape[-1])

    def panel_loads(self, panels: Panels, forces: Floats) -> Floats:
        """Of forces (panels, 4, 3, columns) at the quadrature points."""
        return self._of_panels(panels) @ _wrench(panels.quadrature[0], forces).sum(axis=1).reshape(-1, forces.shape[-1])

    def pressure_loads(self, panels: Panels, pushes: Floats) -> sparse.csr_array:
        """One column for each panel: the loads of a pascal that pushes along ``pushes`` times its normal."""
        wrench = _wrench(panels.centroid, (pushes[:, None] * panels.vector_area)[..., None]).ravel()
        rows = np.arange(len(wrench))
        return self._of_panels(panels) @ sparse.csr_array((wrench, (rows, rows // 6)))

    def section_loads(self, loads: Complexes) -> Complexes:
        """(6, columns, stations), in the order of `SECTION_LOADS`. Torsion is about the shear centre."""
        strips = np.pad(loads.reshape(-1, 6, loads.shape[-1]), ((0, 1), (0, 0), (0, 0)))
        fx, fy, fz, mx, my, mz = np.cumsum(strips[::-1], axis=0)[::-1].transpose(1, 2, 0)
        x = self.stations
        return np.array([fx, fy, fz, mx + self.shear_centre * fy, my - self.neutral_axis * fx + x * fz, mz - x * fy])


def _wrench(points: Floats, forces: Complexes) -> Complexes:
    """Forces (..., 3, columns), followed by their moments about the origin."""
    return np.concatenate([forces, np.cross(points[..., None], forces, axis=-2)], axis=-2)


@dataclass(frozen=True, eq=False)
class SectionModel:
    """The loads on the strips for a unit of each cause."""

    strips: Strips
    water_pressure: sparse.csr_array
    air_pressure: Floats
    restoring: Floats
    inertia: Floats
    """To be multiplied by ω²."""

    def strip_loads(self, omega: float, motions: Complexes, air: Complexes, water: Complexes) -> Complexes:
        """From the modes' amplitudes, and the pressures in the chambers and on the panels."""
        return (
            self.water_pressure @ water + self.air_pressure @ air + (self.restoring + omega**2 * self.inertia) @ motions
        )
