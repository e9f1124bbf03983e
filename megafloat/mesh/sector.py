"""Symmetry planes: the half or quarter of a mesh that stands for all of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import hadamard

from megafloat.arrays import Floats, Integers
from megafloat.mesh.hull import Surface
from megafloat.mesh.panels import Panels, join
from megafloat.mesh.sampling import find_among

MATCH = 1e-4
"""Two panels are the same if their places and sizes agree to this share of their width."""
_PANELS_AT_ONCE = 256
"""Few enough for their fields to stay in the cache."""


@dataclass(frozen=True, eq=False)
class Sector:
    """Panels that make the whole mesh when mirrored in the planes through ``origin``.

    A field on the whole mesh splits into one field on the sector for each symmetry class, and the classes do not
    interact. In the number of an image or a class, the lowest bit stands for the plane normal to y where there is
    one, and the next for the plane normal to x. A set bit means mirrored, or antisymmetric.
    """

    panels: Panels
    surface: Integers
    origin: Floats
    mirror_x: bool
    mirror_y: bool
    images: Integers
    """(classes, panels): where each image of each panel is in the whole mesh."""

    def __len__(self) -> int:
        return len(self.panels)

    @property
    def classes(self) -> int:
        return len(self.images)

    @property
    def signs(self) -> Floats:
        """(classes, images): the sign that a field of each class has on each image."""
        return hadamard(self.classes).astype(float)

    @property
    def flips(self) -> Floats:
        """(images, 3): the factors on x, y and z that give each image."""
        return np.array([(x, y, 1.0) for x in (1, -1)[: 1 + self.mirror_x] for y in (1, -1)[: 1 + self.mirror_y]])

    def reordered(self, order: Integers) -> "Sector":
        return replace(self, panels=self.panels[order], surface=self.surface[order], images=self.images[:, order])

    def with_points(self, points: Floats) -> "Sector":
        """For the kernels: followed by a speck of a panel at each point, whose row then gives the field there.

        As sources, thin walls are steel, and a damping lid is a lid.
        """
        kinds = [self.surface == Surface.THIN, self.surface >= Surface.DAMPED]
        speck = 1e-5 * np.ptp(self.panels.bounds) * np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
        return replace(
            self,
            panels=join([self.panels, Panels(points[:, None] + speck)]) if len(points) else self.panels,
            surface=np.pad(np.select(kinds, [Surface.STEEL, Surface.LID], self.surface), (0, len(points))),
            images=np.pad(self.images, ((0, 0), (0, len(points)))),
        )

    def _parts(self, fields: Sequence[Floats]) -> Iterator[tuple[slice, Floats]]:
        """A few of the sector's panels at a time, and there the parts (classes, panels, columns) of the ``fields``."""
        weights = self.signs / self.classes
        for start in range(0, len(self), _PANELS_AT_ONCE):
            rows = slice(start, start + _PANELS_AT_ONCE)
            images = self.images[:, rows]
            values = np.concatenate([field.take(images, axis=0, mode="clip") for field in fields], axis=2)
            values[images >= len(fields[0])] = 0
            yield rows, (weights @ values.reshape(self.classes, -1)).reshape(values.shape)

    def present(self, fields: Sequence[Floats], negligible: float) -> list[Integers]:
        """For each symmetry class, the columns whose part in it is over the fraction ``negligible`` of their largest.

        The ``fields`` lie side by side, each (panels of the whole mesh, columns), and are zero beyond their last row.
        """
        sizes = np.sqrt(sum(np.einsum("cpk,cpk->ck", parts, parts) for _, parts in self._parts(fields)))
        return [np.flatnonzero(large) for large in sizes > negligible * sizes.max(axis=0)]

    def split(self, fields: Sequence[Floats], columns: Sequence[Integers]) -> list[Floats]:
        """For each symmetry class, the parts on the sector of its own ``columns``, such as `present` gives."""
        wholes = [np.empty((len(self), len(own))) for own in columns]
        for rows, parts in self._parts(fields):
            for whole, part, own in zip(wholes, parts, columns, strict=True):
                whole[rows] = part[:, own]
        return wholes


def likeness(panels: Panels, shift: Floats | float = 0.0, flip: Floats | float = 1.0) -> Floats:
    """Lengths that tell a panel from any other, whichever corner it starts from; after mirroring and moving it."""
    middle, half = (panels.low + panels.high) / 2, (panels.high - panels.low) / 2
    places = [panels.centroid * flip + shift, middle * flip + shift]
    return np.hstack([*places, half, panels.normal * flip * panels.width[:, None] / 4])


def _partners(panels: Panels, surface: Integers, axis: int) -> Integers | None:
    """The mirror image of each panel, or None unless every panel has one other than itself."""
    own, image = likeness(panels), likeness(panels, flip=np.where(np.arange(3) == axis, -1, 1))
    slack, index = MATCH * panels.width, np.arange(len(panels))
    partner = find_among(own[:, :3], image[:, :3], 2 * slack.max())
    if partner is None or np.any(partner == index) or np.any(partner[partner] != index):
        return None
    return (
        partner
        if np.all(np.abs(own[partner] - image) <= slack[:, None]) and np.all(surface[partner] == surface)
        else None
    )


def find_sector(panels: Panels, surface: Integers, symmetry: bool = True) -> Sector:
    """Find the symmetry planes of a mesh, among those through its middle and normal to x and y."""
    origin = panels.bounds.mean(axis=0) * [1, 1, 0]
    centred = panels.moved(-origin)
    images = np.arange(len(panels))[None]
    found = [False, False]
    for axis in (1, 0) if symmetry else ():
        partner = _partners(centred, surface, axis)
        if partner is not None:
            images = images[:, centred.centroid[images[0], axis] > 0]
            images = np.concatenate([images, partner[images]])
            found[axis] = True
    return Sector(centred[images[0]], surface[images[0]], origin, found[0], found[1], images)
