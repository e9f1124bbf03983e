"""Flat panels and their geometry."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from megafloat.arrays import Floats, Integers, Mask

_BY_PANEL = ("vector_area", "area", "normal", "low", "high", "centroid", "radius", "longest_side", "width")


@dataclass(frozen=True, eq=False)
class Panels:
    """Flat quadrilaterals. A triangle repeats one corner."""

    corners: Floats
    """(panels, 4, 3), anticlockwise about the normal."""

    def __len__(self) -> int:
        return len(self.corners)

    def __getitem__(self, which: slice | Integers | Mask) -> "Panels":
        """What has been computed for each panel comes along."""
        part = Panels(self.corners[which])
        part.__dict__.update({name: self.__dict__[name][which] for name in _BY_PANEL if name in self.__dict__})
        return part

    @cached_property
    def vector_area(self) -> Floats:
        c = self.corners
        return np.cross(c[:, 2] - c[:, 0], c[:, 3] - c[:, 1]) / 2

    @cached_property
    def area(self) -> Floats:
        return np.linalg.norm(self.vector_area, axis=1)

    @cached_property
    def normal(self) -> Floats:
        return self.vector_area / self.area[:, None]

    @cached_property
    def low(self) -> Floats:
        """Each panel's lowest x, y and z."""
        return reduce(np.minimum, self.corners.transpose(1, 0, 2))

    @cached_property
    def high(self) -> Floats:
        return reduce(np.maximum, self.corners.transpose(1, 0, 2))

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        """Points (panels, 4, 3) and weights (panels, 4) that integrate any quadratic exactly."""
        u, v = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])
        along_u, along_v = 1 + np.outer(u, u) / np.sqrt(3), 1 + np.outer(v, v) / np.sqrt(3)
        jacobian = np.cross((u * along_v / 4) @ self.corners, (v * along_u / 4) @ self.corners)
        return (along_u * along_v / 4) @ self.corners, np.einsum("pqi,pi->pq", jacobian, self.normal)

    @cached_property
    def centroid(self) -> Floats:
        # Of its two triangles. Measured from a corner, a level panel keeps its depth to the last bit.
        first = self.corners[:, 0]
        b, c, d = (self.corners[:, k] - first for k in (1, 2, 3))
        share = np.einsum("pi,pi->p", np.cross(b, c), self.normal) / (2 * self.area)
        centre = first + (c + d + share[:, None] * (b - d)) / 3
        return np.clip(centre, self.low, self.high)

    @cached_property
    def radius(self) -> Floats:
        """From the centroid to the farthest corner."""
        return _longest(self.corners - self.centroid[:, None])

    @cached_property
    def longest_side(self) -> Floats:
        return _longest(self.corners - np.roll(self.corners, 1, axis=1))

    @cached_property
    def width(self) -> Floats:
        return self.area / self.longest_side

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and the highest coordinates, (2, 3)."""
        return np.stack([self.low.min(axis=0), self.high.max(axis=0)])

    def moved(self, shift: Floats) -> "Panels":
        if not shift.any():
            return self
        return Panels(self.corners + shift)

    def flipped(self) -> "Panels":
        return Panels(self.corners[:, ::-1])

    def mirrored(self, axis: int) -> "Panels":
        """The image in the plane where that coordinate is zero, with the normals mirrored too."""
        return Panels(self.corners * np.where(np.arange(3) == axis, -1, 1)).flipped()


def _longest(vectors: Floats) -> Floats:
    return np.sqrt(reduce(np.maximum, np.einsum("pki,pki->kp", vectors, vectors)))


def join(parts: Iterable[Panels]) -> Panels:
    return Panels(np.concatenate([np.empty((0, 4, 3)), *(part.corners for part in parts)]))


def rectangle(axis: int, level: float, sign: float, first: Floats, second: Floats) -> Panels:
    """A grid in the plane where coordinate ``axis`` is ``level``, facing along ``sign`` times that axis.

    ``first`` and ``second`` are the rising grid lines of the other two coordinates, in the order x, y, z.
    """
    grid = np.insert(np.stack(np.meshgrid(first, second, indexing="ij"), axis=-1).astype(float), axis, level, axis=-1)
    corners = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)
    panels = Panels(corners.reshape(-1, 4, 3))
    return panels if (sign > 0) == (axis != 1) else panels.flipped()
