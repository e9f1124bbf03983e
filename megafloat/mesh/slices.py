"""Find the equal slices of a long hull."""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Integers
from megafloat.mesh.panels import Panels
from megafloat.mesh.sector import MATCH, Sector, same_panels

_FEWEST = 4


@dataclass(frozen=True, eq=False)
class Slices:
    members: Integers
    """(slices, panels): each column is one panel and its copies, in steps along x."""
    start: float
    step: float


def find_slices(sector: Sector) -> Slices | None:
    """The longest run of slices that are copies of one another, or None if there are fewer than four."""
    panels = sector.panels
    low, high = panels.corners[..., 0].min(axis=1), panels.corners[..., 0].max(axis=1)
    tolerance = 1e-7 * np.ptp(panels.bounds[:, 0])

    # A slice ends wherever no panel crosses the plane. Walls across the hull belong to none.
    order = np.argsort(low, kind="stable")
    order = order[high[order] - low[order] > tolerance]
    cuts = np.flatnonzero(low[order][1:] >= np.maximum.accumulate(high[order])[:-1] - tolerance) + 1
    groups = [_in_order(panels, group, low[group[0]]) for group in np.split(order, cuts) if len(group)]

    best: list[Integers] = []
    run: list[Integers] = []
    for group in groups:
        run = [*run, group] if run and _follows(sector, run, group) else [group]
        if len(run) >= _FEWEST and len(run) * len(group) > sum(map(len, best)):
            best = run
    if not best:
        return None
    start = low[best[0]].min()
    return Slices(np.array(best), start, (high[best[-1]].max() - start) / len(best))


def _in_order(panels: Panels, group: Integers, start: float) -> Integers:
    """Sorted along a direction in which no two centroids of a regular mesh tie."""
    return group[np.argsort((panels.centroid[group] - [start, 0, 0]) @ [0.1 * np.e, 1, np.pi / 10])]


def _follows(sector: Sector, run: list[Integers], group: Integers) -> bool:
    first = run[0]
    if len(group) != len(first) or np.any(sector.surface[group] != sector.surface[first]):
        return False
    corners = sector.panels.corners
    shift, end = corners[group, :, 0].min() - corners[first, :, 0].min(), corners[run[-1], :, 0].max()
    if abs(corners[group, :, 0].min() - end) > MATCH * shift / len(run):
        return False
    return bool(same_panels(Panels(corners[first] + [shift, 0, 0]), sector.panels[group]).all())
