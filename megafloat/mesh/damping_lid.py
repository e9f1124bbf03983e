"""Panels on the open water that lies between hulls: in gaps, their crossings, and moonpools.

A first sweep, along x, covers the water that has a bank on both sides in y. A second, along y, covers what has one on
both sides in x. The edges of the first sweep's panels are banks for the second, and so the crossings get covered.
"""

from itertools import pairwise
from math import ceil

import numpy as np

from megafloat.arrays import Floats, Mask
from megafloat.mesh.hull import Hull, Surface
from megafloat.mesh.lid import inside
from megafloat.mesh.moonpool import waterline_of
from megafloat.mesh.panels import Panels, join

_HAIR = 1e-3
"""Water that is narrower than this fraction of a panel is left uncovered."""
_FEWEST_ACROSS = 4


def between_hulls(hull: Hull, widest: float) -> Panels:
    """Trapezoids in z = 0 that face down, on the water that is no wider than ``widest`` along x or along y."""
    waterline = waterline_of(hull.closed)
    banks = np.concatenate([waterline, waterline_of(hull.panels[hull.surface == Surface.THIN])])
    if not len(banks):
        return join([])
    size = float(np.median(np.linalg.norm(np.diff(banks, axis=1), axis=2)))
    level_cushions = hull.panels[hull.is_cushion & (hull.panels.low[:, 2] == 0)]

    def on_open_water(cells: Floats, taken: Panels) -> Panels:
        panels = Panels(np.pad(cells, ((0, 0), (0, 0), (0, 1))))
        if len(waterline):
            panels = panels[~inside(panels.centroid, waterline)]
        return panels[~covered(panels, taken)]

    first = on_open_water(_sweep(banks, widest, size), level_cushions)
    turned = np.concatenate([banks, _outline(first, _HAIR * size)])[..., ::-1]
    second = on_open_water(_sweep(turned, widest, size)[:, ::-1, ::-1], join([level_cushions, first]))
    return join([first, second])


def covered(panels: Panels, by: Panels) -> Mask:
    """Whether the middle of each lies on one of the others. All are in z = 0."""
    if not len(by):
        return np.zeros(len(panels), bool)
    return inside(panels.centroid, _outline(by, 1e-9 * np.ptp(by.bounds)))


def _outline(panels: Panels, tolerance: float) -> Floats:
    """(segments, 2, 2): the edges that no two of the panels share."""
    edges = np.stack([panels.corners, np.roll(panels.corners, 1, axis=1)], axis=2).reshape(-1, 2, 3)[..., :2]
    # A pair that rounding parts is kept, and does no harm: it encloses nothing.
    _, pair, counts = np.unique(
        np.round(edges.mean(axis=1) / tolerance), axis=0, return_inverse=True, return_counts=True
    )
    return edges[counts[pair.ravel()] != 2]


def _sweep(banks: Floats, widest: float, size: float) -> Floats:
    """Cells (n, 4, 2), clockwise, between each two banks that face each other across y. Some are inside a hull.

    A strip of cells ends only where one of its own two banks does, so equal gaps get equal panels.
    """
    hair = _HAIR * size
    banks = banks[np.abs(banks[:, 1, 0] - banks[:, 0, 0]) > hair]
    (xa, ya), (xb, yb) = banks.transpose(1, 2, 0)
    slope = (yb - ya) / (xb - xa)
    corners = np.sort(banks[..., 0], axis=None)
    strips: dict[tuple[int, int], list[list[float]]] = {}
    for left, right in pairwise(corners[np.diff(corners, prepend=-np.inf) > 1e-3 * hair]):
        middle = (left + right) / 2
        crossed = np.flatnonzero((xa < middle) != (xb < middle))
        for pair in pairwise(crossed[np.argsort(ya[crossed] + slope[crossed] * (middle - xa[crossed]))]):
            spans = strips.setdefault(pair, [])
            if spans and spans[-1][1] == left:
                spans[-1][1] = right
            else:
                spans.append([left, right])

    cells = [np.empty((0, 4, 2))]
    for pair, spans in strips.items():
        for x in np.array(spans):
            lower, upper = (ya[bank] + slope[bank] * (x - xa[bank]) for bank in pair)
            if x[1] - x[0] > hair and hair < np.mean(upper - lower) <= widest + hair:
                across = max(_FEWEST_ACROSS, 2 * ceil(np.max(upper - lower) / size / 2 - 1e-6))
                grid = np.stack(np.broadcast_arrays(x, np.linspace(lower, upper, across + 1)), axis=-1)
                cells.append(np.stack([grid[:-1, 0], grid[1:, 0], grid[1:, 1], grid[:-1, 1]], axis=1))
    return np.concatenate(cells)
