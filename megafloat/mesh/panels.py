"""Flat panels and their geometry."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats, Integers, Mask


@dataclass(frozen=True, eq=False)
class Panels:
    """Flat quadrilaterals. A triangle repeats one corner."""

    corners: Floats
    """(panels, 4, 3), anticlockwise about the normal."""

    def __len__(self) -> int:
        return len(self.corners)

    def __getitem__(self, which: slice | Integers | Mask) -> "Panels":
        return Panels(self.corners[which])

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
    def quadrature(self) -> tuple[Floats, Floats]:
        """Points (panels, 4, 3) and weights (panels, 4) that integrate any quadratic exactly."""
        u, v = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])
        along_u, along_v = 1 + np.outer(u, u) / np.sqrt(3), 1 + np.outer(v, v) / np.sqrt(3)
        jacobian = np.cross((u * along_v / 4) @ self.corners, (v * along_u / 4) @ self.corners)
        return (along_u * along_v / 4) @ self.corners, np.einsum("pqi,pi->pq", jacobian, self.normal)

    @cached_property
    def centroid(self) -> Floats:
        points, weights = self.quadrature
        first = self.corners[:, :1]  # measured from a corner, a level panel keeps its depth to the last bit
        centre = first[:, 0] + np.einsum("pq,pqi->pi", weights, points - first) / self.area[:, None]
        return np.clip(centre, self.corners.min(axis=1), self.corners.max(axis=1))

    @cached_property
    def radius(self) -> Floats:
        """From the centroid to the farthest corner."""
        return np.linalg.norm(self.corners - self.centroid[:, None], axis=2).max(axis=1)

    @cached_property
    def longest_side(self) -> Floats:
        return np.linalg.norm(self.corners - np.roll(self.corners, 1, axis=1), axis=2).max(axis=1)

    @cached_property
    def width(self) -> Floats:
        return self.area / self.longest_side

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and the highest coordinates, (2, 3)."""
        return np.stack([self.corners.min(axis=(0, 1)), self.corners.max(axis=(0, 1))])

    def flipped(self) -> "Panels":
        return Panels(self.corners[:, ::-1])

    def mirrored(self, axis: int) -> "Panels":
        """The image in the plane where that coordinate is zero, with the normals mirrored too."""
        return Panels(self.corners * np.where(np.arange(3) == axis, -1, 1)).flipped()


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
