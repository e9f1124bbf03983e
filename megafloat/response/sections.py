"""Section loads, by summing the forces on the hull forward of each station.

That converges much faster than summing the modes' own stresses, since it holds the static response of the modes that
were left out. The loads are those that the fore part puts on the aft part, about the neutral axis, in axes that turn
with the hull: tension and hogging are positive, and sagging is negative.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.mesh.panels import Panels
from megafloat.structure.factored import Factored, even_rows
from megafloat.structure.masses import MassModel, carried_at
from megafloat.structure.rigid import cross_matrix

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
    """The hull between the stations of its structure. Loads on strips are (strips × 6, columns), with moments about the origin."""

    stations: Floats
    neutral_axis: Floats
    shear_centre: Floats
    blocks: Floats
    sides: Integers | int
    """As in `MassModel`."""
    centre_line: float = 0.0
    """The y about which the moments are given."""

    @property
    def rows(self) -> int:
        return 6 * (len(self.stations) - 1)

    def _gather(self, low: Floats, high: Floats) -> sparse.csr_array:
        """From the forces and moments (items × 6) of items that each reach evenly from ``low`` to ``high``."""
        inner = self.stations[1:-1]
        # A wall across the hull that stands on a station goes with the strip nearer the end.
        nudge = 1e-9 * np.ptp(self.stations) * np.where(low + high < self.stations[[0, -1]].sum() - 1e-6, -1, 1)
        low, high = low + nudge - np.abs(nudge) / 2, high + nudge + np.abs(nudge) / 2
        first, last = np.searchsorted(inner, low), np.searchsorted(inner, high)
        item = np.repeat(np.arange(len(low)), last - first + 1)
        strip = first[item] + np.arange(len(item)) - np.searchsorted(item, item)
        edges = np.concatenate([[-np.inf], inner, [np.inf]])
        start, stop = np.maximum(low[item], edges[strip]), np.minimum(high[item], edges[strip + 1])
        share, shift = (stop - start) / (high - low)[item], (start + stop - (low + high)[item]) / 2
        rows = 6 * strip[:, None] + [0, 1, 2, 3, 4, 5, 4, 5]
        columns = 6 * item[:, None] + [0, 1, 2, 3, 4, 5, 2, 1]  # a part's force acts off the item's middle
        values = np.column_stack([*[share] * 6, -share * shift, share * shift])
        return sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), (self.rows, 6 * len(low)))

    def _from_outside(self, low: Floats, high: Floats) -> sparse.csr_array:
        middle = carried_at((low + high) / 2, self.blocks)
        return self._gather(*np.where(np.isnan(middle), [low, high], middle))

    def _of_panels(self, panels: Panels, wrenches: Floats) -> sparse.csr_array:
        """The loads of each of the ``wrenches`` (panels, causes, 6), as (strips × 6, panels × causes).

        Panels that reach equally far along x are shared out between the strips alike.
        """
        spans, which = np.unique(panels.low[:, 0] + 1j * panels.high[:, 0], return_inverse=True)
        on_spans = even_rows(wrenches, 6 * which[:, None, None] + np.arange(6), 6 * len(spans))
        on_spans.eliminate_zeros()
        return self._from_outside(spans.real, spans.imag) @ on_spans.T

    def mass_loads(self, masses: MassModel, forces: Floats, moments: Floats | float = 0) -> Floats:
        return self._gather(*masses.reach.T) @ _wrenches(masses.points, forces, moments)

    def point_loads(self, points: Floats, forces: Floats) -> Floats:
        """One column for each."""
        wrenches = np.hstack([forces, np.cross(points, forces)])
        each = even_rows(wrenches, np.arange(wrenches.size).reshape(-1, 6), wrenches.size)
        return (self._from_outside(points[:, 0], points[:, 0]) @ each.T).toarray()

    def panel_loads(self, panels: Panels, forces: Factored) -> Floats:
        """Of forces at the quadrature points."""
        wrenches = levers(panels.quadrature[0]).swapaxes(2, 3).reshape(-1, 12, 6)
        return forces.sums(self._of_panels(panels, wrenches))

    def pressure_loads(self, panels: Panels, pushes: Floats) -> sparse.csr_array:
        """One column for each panel: the loads of a pascal that pushes along ``pushes`` times its normal."""
        forces = pushes[:, None] * panels.vector_area
        return self._of_panels(panels, np.hstack([forces, np.cross(panels.centroid, forces)])[:, None])


def _wrenches(points: Floats, forces: Complexes, moments: Complexes | float) -> Complexes:
    wrench = levers(points) @ forces
    wrench[:, 3:] += moments
    return wrench.reshape(-1, forces.shape[-1])


def levers(points: Floats) -> Floats:
    """The matrices (..., 6, 3) that turn a force at each point into that force and its moment about the origin."""
    arms = cross_matrix(points)
    return np.concatenate([np.broadcast_to(np.eye(3), arms.shape), arms], axis=-2)


@dataclass(frozen=True, eq=False)
class SectionModel:
    """The loads on the strips for a unit of each cause."""

    strips: Strips
    water_pressure: sparse.csr_array
    air_pressure: Floats
    restoring: Floats
    """With the stiffness that holds the body from outside."""
    damping: Floats
    """From outside the body. To be multiplied by iω."""
    inertia: Floats
    """To be multiplied by ω²."""
    spread: Floats
    """(strips × 6, 6): of a unit force on each rigid mode that has no place of its own, as `spread_like_mass` gives."""

    def strip_loads(self, omega: float, motions: Complexes, air: Complexes) -> Complexes:
        """From the modes' amplitudes and the pressures in the chambers: all but those of the water's pressure."""
        loads = self.air_pressure @ air + (self.restoring + omega**2 * self.inertia) @ motions
        if omega and self.damping.any():
            return loads + 1j * omega * self.damping @ motions
        return loads


def spread_like_mass(strip_inertia: Floats, inertia: Floats) -> Floats:
    """The loads on the strips of a unit force on each rigid mode.

    A force Q would give the rigid body the acceleration a = M⁻¹ Q, and each piece of the hull takes its own mass times
    its own part of a. Those loads add up to Q, and by themselves they strain nothing.
    """
    return strip_inertia[:, :6] @ np.linalg.inv(inertia[:6, :6])
