"""The air in the cushions."""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats
from megafloat.mesh.hull import Chamber
from megafloat.sea.water import Water

HEAT_CAPACITY_RATIO = 1.4
SOUND_SPEED = 343.0


@dataclass(frozen=True)
class Air:
    pressure: float = 1.0e5
    surface_loss: float = 0.0
    """η: the water surface under a cushion feels the gravity g(1 − iη)."""
    panel_damping: float = 0.0
    """Van Kessel's share of critical damping on each cushion panel."""

    @property
    def loss_factor(self) -> complex:
        return 1 - 1j * self.surface_loss


def compliance(chamber: Chamber, air: Air, water: Water) -> float:
    """V0 / (κ P0): the volume that the air gives up for a pascal, in m³/Pa."""
    absolute_pressure = air.pressure + water.specific_weight * chamber.draft
    return chamber.area * chamber.height / (HEAT_CAPACITY_RATIO * absolute_pressure)


def compressibility_factor(chamber: Chamber, air: Air, water: Water) -> float:
    """ε = ρgh / (κP0 + ρgh): the share of a slow sinkage that the air takes up."""
    give = compliance(chamber, air, water)
    return give / (give + chamber.area / water.specific_weight)


def shared_air(chambers: tuple[Chamber, ...]) -> Floats:
    """(chambers, bodies of air): ones where a chamber has that pressure. Linked chambers share a column."""
    keys = [number if chamber.link is None else chamber.link for number, chamber in enumerate(chambers)]
    columns = {key: column for column, key in enumerate(dict.fromkeys(keys))}
    return np.eye(len(columns))[[columns[key] for key in keys]]


def first_acoustic_frequency(chamber: Chamber) -> float:
    """Half a wavelength along the chamber's longer side."""
    return float(np.pi * SOUND_SPEED / np.ptp(chamber.roof.bounds, axis=0).max())
