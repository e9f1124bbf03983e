"""A wetted hull with its air chambers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from megafloat.arrays import Floats, Integers, Mask
from megafloat.mesh.panels import Panels, join

MAX_PANELS = 1_000_000


class Surface(IntEnum):
    STEEL = 0
    CUSHION = 1
    LID = 2
    THIN = 3
    """Steel of no thickness, with water on both sides."""


@dataclass(frozen=True, eq=False)
class Chamber:
    """An upright prism of air over a water surface."""

    roof: Panels
    walls: Panels
    """With the roof, the dry boundary. Its normals point out of the air."""
    draft: float
    height: float
    link: str | None = None
    outflow: float = 0.0
    """Through a vent, fan or turbine, for each pascal above the mean, in m³/s/Pa."""

    @property
    def area(self) -> float:
        return float(self.roof.area.sum())


@dataclass(frozen=True, eq=False)
class Hull:
    """The wetted steel, closed by the water surfaces of its cushions, and any thin walls. Normals point into the water."""

    panels: Panels
    surface: Integers
    lid: Panels
    chambers: tuple[Chamber, ...]
    cover: sparse.csr_array
    """(panels, chambers): the share of each panel that lies under each chamber."""
    standing: bool = False
    """Whether it stands on the sea bed, where it is open."""
    notes: tuple[str, ...] = ()
    """What had to be repaired."""
    sketch: "Hull | None" = None
    """The same shape in fewer panels, where that can be had, for estimates."""

    @property
    def shape(self) -> tuple[object, ...]:
        """All of it that a panel solve depends on."""
        return self.panels, self.surface, self.lid, self.standing, self.sketch

    @property
    def _axis(self) -> int:
        """One along which the divergence theorem needs no closing surface."""
        return 0 if self.standing else 2

    @property
    def is_cushion(self) -> Mask:
        return self.surface == Surface.CUSHION

    @cached_property
    def closed(self) -> Panels:
        """Without the thin walls."""
        thin = self.surface == Surface.THIN
        return self.panels[~thin] if thin.any() else self.panels

    @cached_property
    def volume(self) -> float:
        """The water displaced by steel and air together."""
        return float(self.closed.vector_area[:, self._axis] @ self.closed.centroid[:, self._axis])

    @cached_property
    def wetted_area(self) -> float:
        return float(self.panels.area @ ((self.surface == Surface.STEEL) + 2 * (self.surface == Surface.THIN)))

    @cached_property
    def buoyancy_centre(self) -> Floats:
        points, weights = self.closed.quadrature
        columns = weights * points[..., self._axis] * self.closed.normal[:, self._axis, None]
        return np.einsum("pq,pqi->i", columns, points) * np.where(np.arange(3) == self._axis, 0.5, 1) / self.volume

    @property
    def chamber_limits(self) -> Floats:
        """(chambers, 2, 2): the limits in x, and then in y."""
        return np.reshape([chamber.roof.bounds[:, :2].T for chamber in self.chambers], (-1, 2, 2))

    def boundary(self, with_lid: bool) -> tuple[Panels, Integers]:
        """The panels of the integral equation and their surfaces: the hull's own first, then the lid's."""
        if not with_lid:
            return self.panels, self.surface
        return join([self.panels, self.lid]), np.concatenate([self.surface, np.full(len(self.lid), Surface.LID)])


def bare_hull(panels: Panels, lid: Panels) -> Hull:
    return Hull(panels, np.full(len(panels), Surface.STEEL), lid, (), sparse.csr_array((len(panels), 0)))


def with_thin_walls(hull: Hull, walls: Panels) -> Hull:
    if not len(walls):
        return hull
    return replace(
        hull,
        panels=join([hull.panels, walls]),
        surface=np.concatenate([hull.surface, np.full(len(walls), Surface.THIN)]),
        cover=sparse.csr_array(sparse.vstack([hull.cover, sparse.csr_array((len(walls), len(hull.chambers)))])),
    )


def join_hulls(hulls: Sequence[Hull]) -> Hull:
    if len(hulls) == 1:
        return hulls[0]
    return Hull(
        join(hull.panels for hull in hulls),
        np.concatenate([hull.surface for hull in hulls]),
        join(hull.lid for hull in hulls),
        tuple(chamber for hull in hulls for chamber in hull.chambers),
        sparse.csr_array(sparse.block_diag([hull.cover for hull in hulls])),
        any(hull.standing for hull in hulls),
        tuple(note for hull in hulls for note in hull.notes),
    )
