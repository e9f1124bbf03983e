"""Panels on the free surface of a moonpool, for a cushion of zero draft."""

from itertools import pairwise
from math import ceil

import numpy as np

from megafloat.arrays import Floats
from megafloat.mesh.lid import inside
from megafloat.mesh.panels import Panels
from megafloat.mesh.topology import edges_of


def waterline_of(panels: Panels) -> Floats:
    """(segments, 2, 2) of a closed hull."""
    rising = panels[(panels.high[:, 2] == 0) & (panels.low[:, 2] < 0)]
    if not len(rising):
        return np.empty((0, 2, 2))
    edges = edges_of(rising, 1e-8 * np.ptp(panels.bounds))
    level = edges[(edges.start[:, 2] == 0) & (edges.end[:, 2] == 0)]
    return np.stack([level.start[:, :2], level.end[:, :2]], axis=1)


def moonpool_panels(hull: Panels, outline: Floats) -> Panels:
    """Trapezoids that tile the open water which the hull surrounds, where it is inside the outline."""
    waterline = waterline_of(hull)
    if not len(waterline):
        return Panels(np.empty((0, 4, 3)))
    size, tolerance = np.median(np.linalg.norm(np.diff(waterline, axis=1), axis=2)), 1e-6 * np.ptp(waterline)
    along = waterline[:, 1] - waterline[:, 0]
    outward = np.column_stack([-along[:, 1], along[:, 0]])
    shore = waterline[inside(waterline.mean(axis=1) + 1e-2 * outward, outline) & (np.abs(along[:, 0]) > tolerance)]
    corners = np.sort(shore[..., 0], axis=None)
    cells: list[Floats] = []
    for left, right in pairwise(corners[np.diff(corners, prepend=-np.inf) > tolerance]):
        middle = (left + right) / 2
        (xa, ya), (xb, yb) = shore[(shore[:, 0, 0] < middle) != (shore[:, 1, 0] < middle)].transpose(1, 2, 0)
        x = np.linspace(left, right, ceil((right - left) / size - 1e-6) + 1)
        banks = ya[:, None] + (x - xa[:, None]) * ((yb - ya) / (xb - xa))[:, None]
        order = banks.mean(axis=1).argsort()
        for lower, upper in pairwise(order):
            if xb[lower] > xa[lower] and xb[upper] < xa[upper]:  # the water is on the left of a waterline
                count = 2 * ceil((banks[upper] - banks[lower]).max() / size / 2)
                y = np.linspace(banks[lower], banks[upper], count + 1)
                grid = np.stack(np.broadcast_arrays(x, y, 0.0), axis=-1)
                cells.append(np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2))
    panels = Panels(np.concatenate([np.empty((0, 4, 3)), *(cell.reshape(-1, 4, 3) for cell in cells)]))
    return panels[panels.area > tolerance**2]
