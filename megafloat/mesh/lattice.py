"""Bodies of one shape, and the rectangular lattice that they stand on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats
from megafloat.mesh.panels import Panels

_SAME = 1e-7
"""Two places are the same if they agree to this fraction of a body's size."""
_FEWEST_MODULES = 3
_LEAST_OCCUPIED = 0.25
"""The fraction of a lattice's cells that must hold a module."""


@dataclass(frozen=True, eq=False)
class Lattice:
    """Equal cells in plan, each with a module in its middle or empty. All pairs are for x and y."""

    first: Floats
    """The middle of the first cell."""
    step: Floats
    """Zero along an axis that has one cell."""
    count: tuple[int, int]


def is_translation(first: Panels, second: Panels) -> bool:
    """Whether they are the same panels in the same order, moved in plan."""
    if len(first) != len(second) or not len(first):
        return len(first) == len(second)
    shift = (second.corners[0, 0] - first.corners[0, 0]) * [1, 1, 0]
    return bool(np.abs(second.corners - first.corners - shift).max() <= _SAME * np.ptp(first.bounds, axis=0).max())


def find_lattice(modules: Sequence[Panels]) -> Lattice | None:
    """Of translations of one hull. None unless they stand in rows along x and y, at multiples of one step in each."""
    if len(modules) < _FEWEST_MODULES:
        return None
    middles = np.array([module.bounds[:, :2].mean(axis=0) for module in modules])
    size = np.ptp(modules[0].bounds[:, :2], axis=0)
    slack = _SAME * size.max()
    step, count = np.zeros(2), [1, 1]
    for axis, places in enumerate((middles - middles.min(axis=0)).T):
        if places.max() <= slack:
            continue
        spaces = np.diff(np.sort(places))
        count[axis] = 1 + round(places.max() / spaces[spaces > slack].min())
        step[axis] = places.max() / (count[axis] - 1)
        if step[axis] < size[axis] - slack or np.abs(places - step[axis] * np.round(places / step[axis])).max() > slack:
            return None
    if len(modules) < _LEAST_OCCUPIED * count[0] * count[1]:
        return None
    return Lattice(middles.min(axis=0), step, (count[0], count[1]))
