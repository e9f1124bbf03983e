"""A wetted hull with its air chambers."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from megafloat.arrays import Floats, Integers
from megafloat.mesh.panels import Panels, join

MAX_PANELS = 1_000_000


class Surface(IntEnum):
    STEEL = 0
    CUSHION = 1
    LID = 2


@dataclass(frozen=True, eq=False)
class Chamber:
    """An upright prism of air over a water surface."""

    roof: Panels
    walls: Panels
    """With the roof, the dry boundary. Its normals point out of the air."""
    draft: float
    height: float
    link: str | None = None

    @property
    def area(self) -> float:
        return float(self.roof.area.sum())


@dataclass(frozen=True, eq=False)
class Hull:
    """The wetted steel, closed by the water surfaces of its cushions. Normals point into the water."""

    panels: Panels
    surface: Integers
    lid: Panels
    chambers: tuple[Chamber, ...]
    cover: sparse.csr_array
    """(panels, chambers): the share of each panel that lies under each chamber."""

    @cached_property
    def volume(self) -> float:
        """The water displaced by steel and air together."""
        return float(self.panels.vector_area[:, 2] @ self.panels.centroid[:, 2])

    @cached_property
    def wetted_area(self) -> float:
        return float(self.panels.area[self.surface == Surface.STEEL].sum())

    @cached_property
    def buoyancy_centre(self) -> Floats:
        points, weights = self.panels.quadrature
        columns = weights * points[..., 2] * self.panels.normal[:, 2:]
        return np.einsum("pq,pqi->i", columns, points) * [1, 1, 0.5] / self.volume

    def boundary(self, with_lid: bool) -> tuple[Panels, Integers]:
        """The panels of the integral equation and their surfaces: the hull's own first, then the lid's."""
        if not with_lid:
            return self.panels, self.surface
        return join([self.panels, self.lid]), np.concatenate([self.surface, np.full(len(self.lid), Surface.LID)])
