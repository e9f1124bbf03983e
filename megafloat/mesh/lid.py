"""A lid for any waterplane: several hulls, and moonpools that stay open."""

from itertools import pairwise
from math import ceil

import numpy as np

from megafloat.arrays import Floats, Mask
from megafloat.mesh.cutting import flattened
from megafloat.mesh.panels import Panels, join, rectangle
from megafloat.mesh.sector import find_sector
from megafloat.mesh.slices import find_slices


def inside(points: Floats, outline: Floats) -> Mask:
    """Whether points (n, 2) are enclosed by segments (m, 2, 2), which may come in any order and direction."""
    result = np.zeros(len(points), bool)
    x, y = (
        points[:, 0] + 1e-7 * np.ptp(outline) / np.e,
        points[:, 1],
    )  # off the corners, where segments may not quite meet
    for (xa, ya), (xb, yb) in outline[outline[:, 0, 0] != outline[:, 1, 0]]:
        result ^= ((xa <= x) != (xb <= x)) & (y < ya + (x - xa) * (yb - ya) / (xb - xa))
    return result


def choose_lid(hull: Panels, waterline: Floats, supplied: Panels) -> tuple[Panels, list[str]]:
    """The supplied panels where they make a good lid, and otherwise our own; with notes on what was done."""
    if not len(waterline):
        return join([]), []
    made = make_lid(hull, waterline)
    notes: list[str] = []
    supplied = supplied[supplied.area > 0]
    if not len(supplied):
        return made, notes
    within = inside(supplied.centroid, waterline)
    if not within.all():
        notes.append(f"Dropped {np.sum(~within):,} panels in z = 0 that cover open water, such as a moonpool.")
    if within.any():
        lid = supplied[within]
        fine = lid.longest_side.max() <= 2 * hull.longest_side.max()
        waterplane = -hull.vector_area[:, 2].sum()
        if fine and 0.9 * made.area.sum() <= lid.area.sum() <= 1.05 * max(waterplane, made.area.sum()):
            return flattened(
                Panels(np.where(lid.normal[:, 2, None, None] > 0, lid.corners[:, ::-1], lid.corners)), 1
            ), notes
        notes.append(
            f"The {len(lid):,} panels in z = 0 are too coarse for a lid, or do not cover the waterplane once; ours replaces them."
        )
    return made, notes


def make_lid(hull: Panels, waterline: Floats) -> Panels:
    """Rectangles inside the waterline, in strips across the hull.

    They leave gaps no wider than a panel along a curved side. A gap resonates only in waves that the mesh cannot resolve.
    """
    area = abs(hull.vector_area[:, 2].sum())
    size = max(np.median(np.linalg.norm(np.diff(waterline, axis=1), axis=2)), np.sqrt(area / max(len(hull), 64)))
    size = min(size, np.ptp(waterline, axis=(0, 1)).min() / 4)
    if not size > 1e-5 * np.ptp(waterline):
        return join([])
    middle, cells = (waterline[..., 1].min() + waterline[..., 1].max()) / 2, []
    for x in pairwise(_strip_borders(hull, waterline, size)):
        for y in _clear_spans(waterline, *x):
            count = ceil((y[1] - y[0]) / size - 1e-6)
            count += count % 2 * (y[0] < middle < y[1])  # so that no panel lies across a symmetry plane
            if y[1] - y[0] > 0.2 * size:
                cells.append(rectangle(2, 0.0, -1, np.array(x), np.linspace(y[0], y[1], count + 1)))
    return join(cells)


def _strip_borders(hull: Panels, waterline: Floats, size: float) -> Floats:
    """In step with the hull's own slices where it has them, so that the lid does not break them."""
    low, high = waterline[..., 0].min(), waterline[..., 0].max()
    sector = find_sector(hull, np.zeros(len(hull), int), symmetry=False)
    slices = find_slices(sector)
    if not slices or slices.members.size < len(hull) / 2 or not size / 4 < slices.step < 4 * size:
        return np.linspace(low, high, 2 * ceil((high - low) / size / 2 - 1e-6) + 1)
    start = slices.start + sector.origin[0]
    lines = start + slices.step * np.arange(np.floor((low - start) / slices.step), (high - start) / slices.step)
    return np.concatenate([[low], lines[(lines > low + slices.step / 4) & (lines < high - slices.step / 4)], [high]])


def _clear_spans(waterline: Floats, low: float, high: float) -> list[Floats]:
    """The ranges of y in which the whole width of a strip is inside the waterline."""
    margin = 1e-4 * (high - low)
    x = waterline[..., 0]
    segments = waterline[(x.max(axis=1) > low + margin) & (x.min(axis=1) < high - margin)]
    if not len(segments):
        return []
    (xa, ya), (xb, yb) = segments.transpose(1, 2, 0)
    across = xa == xb
    share = (np.clip([xa, xb], low, high) - xa) / np.where(across, 1, xb - xa)
    blocked = np.sort(ya + np.where(across, [[0], [1]], share) * (yb - ya), axis=0)
    blocked = blocked[:, blocked[0].argsort()]
    gaps = np.column_stack([np.maximum.accumulate(blocked[1])[:-1], blocked[0, 1:]])
    gaps = gaps[gaps[:, 1] > gaps[:, 0]]
    middles = np.column_stack([np.full(len(gaps), low + (high - low) / np.e), gaps.mean(axis=1)])
    return list(gaps[inside(middles, segments)])
