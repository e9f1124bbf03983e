"""How the array operator sees a mesh: as copies of one cell on a lattice, and a border of all its other panels.

A cell need not have all the panels of the template. At an array's rim it lacks part of the damping lid, and a cell
with no module has none.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from megafloat.arrays import Floats, Integers
from megafloat.mesh.lattice import Lattice
from megafloat.mesh.panels import Panels, join
from megafloat.mesh.sector import MATCH, Sector, likeness

_ROUNDS = 6
"""The template is gathered from up to so many cells."""
_RAREST = 1 / 8
"""A panel that is in a smaller fraction of the cells belongs to the border."""
_INWARDS = 1e-3
"""A panel is placed by a point so many widths behind it, since the walls of touching modules lie between two cells."""


@dataclass(frozen=True, eq=False)
class CellKind:
    """Cells that have the same panels in the sector. They lie one after another."""

    panels: slice
    slots: Integers
    """(images, panels of one cell): the template's panel that each image is, or −1 where that is in another cell.
    Only a cell that a symmetry plane cuts holds any of its own images."""

    @property
    def width(self) -> int:
        return self.slots.shape[1]

    @property
    def cells(self) -> int:
        return (self.panels.stop - self.panels.start) // self.width


@dataclass(frozen=True, eq=False)
class Cells:
    """They are the sector's first `size` panels."""

    template: Panels
    surface: Integers
    count: tuple[int, int]
    """The larger first."""
    middles: Floats
    """(cells, 3), row by row."""
    places: Integers
    """(images, `size`): the number of each image's cell, times the template's panels, plus its own among those."""
    signs: Floats
    """As in `Sector`."""
    kinds: tuple[CellKind, ...]

    @property
    def size(self) -> int:
        return self.places.shape[1]

    @property
    def offsets(self) -> int:
        """From one cell to another."""
        return (2 * self.count[0] - 1) * (2 * self.count[1] - 1)

    @cached_property
    def filled(self) -> Sector:
        """The whole template in every cell, with no symmetry."""
        panels = Panels((self.template.corners + self.middles[:, None, None]).reshape(-1, 4, 3))
        surface = np.tile(self.surface, len(self.middles))
        return Sector(panels, surface, np.zeros(3), False, False, np.arange(len(panels))[None])


def find_cells(sector: Sector, lattice: Lattice) -> tuple[Sector, Cells] | None:
    """The sector in the order that the operator needs, and its cells. None if no panel repeats."""
    whole, surface = _unfolded(sector), np.tile(sector.surface, sector.classes)
    first = lattice.first - sector.origin[:2]
    behind = (whole.centroid - _INWARDS * whole.width[:, None] * whole.normal)[:, :2]
    index = np.round((behind - first) / np.where(lattice.step > 0, lattice.step, np.inf)).astype(int)
    longer, shorter = (0, 1) if lattice.count[0] >= lattice.count[1] else (1, 0)
    count = lattice.count[longer], lattice.count[shorter]
    within = np.all((index >= 0) & (index < lattice.count), axis=1)
    cell = np.where(within, index[:, longer] * count[1] + index[:, shorter], -1)
    middles = np.zeros((count[0] * count[1], 3))
    middles[:, [longer, shorter]] = np.indices(count).reshape(2, -1).T
    middles[:, :2] = first + lattice.step * middles[:, :2]

    looks = likeness(whole, -middles[cell])
    slot, chosen = _slots(looks, surface, MATCH * whole.width, cell, max(2, _RAREST * len(middles)))
    cell, slot = cell.reshape(sector.classes, -1), slot.reshape(sector.classes, -1)
    repeated = np.all(slot >= 0, axis=0)
    if not repeated.any():
        return None
    order, kinds = _by_kind(np.flatnonzero(repeated), cell, slot)
    template = Panels(whole.corners[chosen] - middles[cell.ravel()[chosen], None])
    places = (cell * len(chosen) + slot)[:, order]
    cells = Cells(template, surface[chosen], count, middles, places, sector.signs, kinds)
    return sector.reordered(np.concatenate([order, np.flatnonzero(~repeated)])), cells


def _unfolded(sector: Sector) -> Panels:
    """One image after another."""
    panels = sector.panels
    for axis, mirrored in ((1, sector.mirror_y), (0, sector.mirror_x)):
        if mirrored:
            panels = join([panels, panels.mirrored(axis)])
    return panels


def _slots(looks: Floats, surface: Integers, slack: Floats, cell: Integers, fewest: float) -> tuple[Integers, Integers]:
    """The template's panel that each one is, or −1; and the panels that make the template.

    Each round takes the fullest cell of those panels that are left, and seeks its panels in all the others.
    """
    slot, chosen, left = np.full(len(cell), -1), np.empty(0, int), np.flatnonzero(cell >= 0)
    for _ in range(_ROUNDS):
        if not len(left):
            break
        models = left[cell[left] == np.bincount(cell[left]).argmax()]
        distance, nearest = KDTree(looks[models]).query(looks[left], p=np.inf, distance_upper_bound=slack.max())
        nearest = nearest.clip(max=len(models) - 1)
        alike = np.flatnonzero((distance <= slack[left]) & (surface[left] == surface[models[nearest]]))
        alike = alike[np.unique(cell[left[alike]] * len(models) + nearest[alike], return_index=True)[1]]
        common = np.bincount(nearest[alike], minlength=len(models)) >= fewest
        numbers = np.where(common, len(chosen) + np.cumsum(common) - 1, -1)
        slot[left[alike]] = numbers[nearest[alike]]
        chosen, left = np.concatenate([chosen, models[common]]), np.delete(left, alike)
    return slot, chosen


def _by_kind(panels: Integers, cell: Integers, slot: Integers) -> tuple[Integers, tuple[CellKind, ...]]:
    """Those ``panels`` in the order of their kinds of cell, and the kinds."""
    panels = panels[np.lexsort([slot[0, panels], cell[0, panels]])]
    own_slots = np.where(cell == cell[0], slot, -1)
    alike: dict[bytes, list[Integers]] = {}
    for members in np.split(panels, np.flatnonzero(np.diff(cell[0, panels])) + 1):
        alike.setdefault(own_slots[:, members].tobytes(), []).append(members)
    kinds, start = [], 0
    for cells in alike.values():
        kinds.append(CellKind(slice(start, start + len(cells) * len(cells[0])), own_slots[:, cells[0]]))
        start = kinds[-1].panels.stop
    return np.concatenate([members for cells in alike.values() for members in cells]), tuple(kinds)
