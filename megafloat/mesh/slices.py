"""Find the equal slices of a long hull."""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Integers
from megafloat.mesh.sector import MATCH, Sector, likeness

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
    low, high = panels.low[:, 0], panels.high[:, 0]
    tolerance = 3e-7 * np.ptp(panels.bounds[:, 0])

    # A slice ends wherever no panel crosses the plane. Walls across the hull belong to none.
    order = np.argsort(low, kind="stable")
    order = order[high[order] - low[order] > tolerance]
    cuts = np.flatnonzero(low[order][1:] >= np.maximum.accumulate(high[order])[:-1] - tolerance) + 1
    if len(cuts) < _FEWEST - 1:
        return None
    starts = np.concatenate([[0], cuts])
    group = np.arange(len(starts)).repeat(np.diff(starts, append=len(order)))
    begin, end = low[order[starts]], np.maximum.reduceat(high[order], starts)

    # Within a group, sort along a direction in which no two centroids of a regular mesh tie.
    table = np.column_stack([likeness(panels[order], np.outer(-begin[group], [1, 0, 0])), sector.surface[order]])
    within = np.lexsort([table[:, :3] @ [0.1 * np.e, 1, np.pi / 10], group])
    members, looks, slack = (
        np.split(values[within], cuts) for values in (order, table, MATCH * panels.width[order, None])
    )

    best, first = range(0), 0
    for k in range(1, len(starts)):
        adjoins = abs(begin[k] - end[k - 1]) <= MATCH * (end[k] - begin[k])
        if not (adjoins and len(looks[k]) == len(looks[first]) and np.all(np.abs(looks[k] - looks[first]) <= slack[k])):
            first = k
        elif k - first + 1 >= _FEWEST and (k - first + 1) * len(members[k]) > len(best) * len(members[best.start]):
            best = range(first, k + 1)
    if not best:
        return None
    return Slices(np.array([members[k] for k in best]), begin[best[0]], (end[best[-1]] - begin[best[0]]) / len(best))
