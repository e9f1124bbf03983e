"""A wetted hull with its air chambers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from megafloat.arrays import Floats, Integers, Mask
from megafloat.mesh.lattice import Lattice, find_lattice, is_translation
from megafloat.mesh.panels import Panels, join

MAX_PANELS = 1_000_000
_DAMPING_UNIT = 1e-12


class Surface(IntEnum):
    STEEL = 0
    CUSHION = 1
    LID = 2
    THIN = 3
    """Steel of no thickness, with water on both sides."""
    DAMPED = 4
    """Open water under a damping lid. Its code is this plus its ε in small units, so only equal lids look alike."""


def damping_of(surface: Integers) -> Floats:
    """ε on a damping lid, and zero elsewhere."""
    return np.maximum(surface - Surface.DAMPED, 0) * _DAMPING_UNIT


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
    damping_lid: Panels = field(default_factory=lambda: join([]))
    damping: Floats = field(default_factory=lambda: np.empty(0))
    """Panels on the open water where ∂φ/∂z = ν(1 + iε)φ (Chen, 2004), and ε on each."""
    parts: "tuple[Hull, ...]" = ()
    """Where it is several bodies, one of each shape, without its chambers."""
    lattice: Lattice | None = None
    """On which equal bodies stand."""

    @property
    def shape(self) -> tuple[object, ...]:
        """All of it that a panel solve depends on."""
        return (
            self.panels,
            self.surface,
            self.lid,
            self.standing,
            self.sketch,
            self.damping_lid,
            self.damping,
            *self.parts,
        )

    @property
    def distinct_bodies(self) -> "tuple[Hull, ...]":
        """One of each shape, with no damping lid."""
        return self.parts or (replace(self, damping_lid=join([]), damping=np.empty(0)),)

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
        """The panels of the integral equation and their surfaces: the hull's own first, then the lids'."""
        if not (with_lid or len(self.damping_lid)):
            return self.panels, self.surface
        lid = self.lid if with_lid else join([])
        damped = Surface.DAMPED + np.round(self.damping / _DAMPING_UNIT).astype(np.int64)
        surface = np.concatenate([self.surface, damped, np.full(len(lid), Surface.LID)])
        return join([self.panels, self.damping_lid, lid]), surface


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


def _families(hulls: Sequence[Hull]) -> list[list[Hull]]:
    """Those that are translations of one another."""
    families: list[list[Hull]] = []
    for hull in hulls:
        for family in families:
            if is_translation(family[0].panels, hull.panels) and np.array_equal(family[0].surface, hull.surface):
                family.append(hull)
                break
        else:
            families.append([hull])
    return families


def join_hulls(hulls: Sequence[Hull]) -> Hull:
    """A damping lid is laid afterwards."""
    if len(hulls) == 1:
        return hulls[0]
    families = _families(hulls)
    families.sort(key=lambda family: -len(family) * len(family[0].panels))
    lattices = (find_lattice([hull.panels for hull in family]) for family in families)
    return Hull(
        join(hull.panels for hull in hulls),
        np.concatenate([hull.surface for hull in hulls]),
        join(hull.lid for hull in hulls),
        tuple(chamber for hull in hulls for chamber in hull.chambers),
        sparse.csr_array(sparse.block_diag([hull.cover for hull in hulls])),
        any(hull.standing for hull in hulls),
        tuple(note for hull in hulls for note in hull.notes),
        parts=tuple(replace(hull, chambers=(), cover=sparse.csr_array((len(hull.panels), 0))) for hull, *_ in families),
        lattice=next(filter(None, lattices), None),
    )
