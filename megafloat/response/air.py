"""The air in the cushions.

A chamber's pressure is a sum of shapes: the uniform one, and on request the cosines of its standing sound waves. Each
pressure that is an unknown of its own is a pressure degree of freedom.
"""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats
from megafloat.mesh.hull import Chamber
from megafloat.mesh.panels import Panels
from megafloat.sea.water import Water

HEAT_CAPACITY_RATIO = 1.4
SOUND_SPEED = 343.0
AIR_DENSITY = 1.225
"""At 10⁵ Pa."""


@dataclass(frozen=True)
class Air:
    pressure: float = 1.0e5
    surface_loss: float = 0.0
    """η: the water surface under a cushion feels the gravity g(1 − iη)."""
    panel_damping: float = 0.0
    """Van Kessel's damping ratio on each cushion panel."""
    acoustic_modes: int = 0
    """The shapes of each chamber's pressure, beyond the uniform one."""

    @property
    def loss_factor(self) -> complex:
        return 1 - 1j * self.surface_loss


@dataclass(frozen=True)
class Orifice:
    """An opening whose pressure goes with the square of its flow: Δp = ρ |Q| Q / 2(Cd A)²."""

    chambers: tuple[int, ...]
    """Two, or one for a vent to the atmosphere."""
    area: float
    """Cd A."""

    def loss(self, chambers: tuple[Chamber, ...], air: Air, water: Water) -> float:
        """Δp / |Q|Q, with the density of the air in its first chamber."""
        absolute_pressure = air.pressure + water.specific_weight * chambers[self.chambers[0]].draft
        return AIR_DENSITY * absolute_pressure / 1e5 / (2 * self.area**2)


def compliance(chamber: Chamber, air: Air, water: Water) -> float:
    """V0 / (κ P0): the volume that the air gives up for a pascal, in m³/Pa."""
    absolute_pressure = air.pressure + water.specific_weight * chamber.draft
    return chamber.area * chamber.height / (HEAT_CAPACITY_RATIO * absolute_pressure)


def compressibility_factor(chamber: Chamber, air: Air, water: Water) -> float:
    """ε = ρgh / (κP0 + ρgh): the fraction of a slow sinkage that the air takes up."""
    of_air = compliance(chamber, air, water)
    return of_air / (of_air + chamber.area / water.specific_weight)


def pressure_map(chambers: tuple[Chamber, ...], air: Air) -> Floats:
    """(chambers × shapes, pressure degrees of freedom): ones where they match. Linked chambers share one."""
    keys = [
        chamber.link if chamber.link is not None and not shape else (number, shape)
        for number, chamber in enumerate(chambers)
        for shape in range(1 + air.acoustic_modes)
    ]
    columns = {key: column for column, key in enumerate(dict.fromkeys(keys))}
    return np.eye(len(columns))[[columns[key] for key in keys]]


def acoustic_wavenumbers(size: Floats, count: int) -> Floats:
    """(1 + count, 2): along x and y, of the uniform pressure and the lowest shapes in a rectangle of this size."""
    halves = np.indices((count + 1, count + 1)).reshape(2, -1).T[:, ::-1]
    wavenumbers = np.pi * halves / size[:2]
    return wavenumbers[np.round(np.linalg.norm(wavenumbers, axis=1), 12).argsort(kind="stable")[: count + 1]]


def plan_size(chamber: Chamber) -> Floats:
    return np.ptp(chamber.roof.bounds, axis=0)[:2]


def acoustic_frequencies(chamber: Chamber, count: int) -> Floats:
    return SOUND_SPEED * np.linalg.norm(acoustic_wavenumbers(plan_size(chamber), count), axis=1)


def mean_squares(chamber: Chamber, count: int) -> Floats:
    """The mean square of each pressure shape over the chamber's plan."""
    return 0.5 ** np.count_nonzero(acoustic_wavenumbers(plan_size(chamber), count), axis=1)


def pressure_shapes(chamber: Chamber, count: int, panels: Panels) -> Floats:
    """(panels, 1 + count): the mean of cos kx·x cos ky·y over each, measured from the chamber's corner."""
    if not count:
        return np.ones((len(panels), 1))
    points, weights = panels.quadrature
    phases = (points - chamber.roof.bounds[0])[..., None, :2] * acoustic_wavenumbers(plan_size(chamber), count)
    return np.einsum("pq,pqs->ps", weights / panels.area[:, None], np.cos(phases).prod(axis=-1))
