"""The gaps between the bodies: from corners of each wetted hull to the nearest point of any other.

Bodies that touch at their given drafts are passed over, and so are two that are both fixed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from megafloat.arrays import Floats, Integers
from megafloat.mesh.nearest import to_nearest
from megafloat.mesh.sampling import spread_evenly
from megafloat.response.body import Member

_POINTS = 24
"""For each pair of neighbours: so many of the nearest corners, and so many of all."""
_ALL_POINTS = 2000
_FEWEST_POINTS = 4
"""Many pairs share the first of these, and each gets at least the second."""
_NEAR = 1.2
"""Corners are the nearest if their gaps are within this factor of the least."""
_TOUCHING = 1e-4
"""As a fraction of the body's size."""


@dataclass(frozen=True, eq=False)
class Gaps:
    points: Floats
    widths: Floats
    bodies: Integers
    """(gaps, 2)."""
    closing: Floats
    """(gaps, modes): how far each mode closes each."""


def _neighbours(members: Sequence[Member]) -> list[tuple[Member, Member]]:
    """In both orders: those within the first one's size of each other, unless a third stands between them."""
    low, high = np.array([each.body.hull.panels.bounds for each in members]).transpose(1, 0, 2)
    pairs = []
    for own in members:
        k = own.number
        apart = np.maximum(low[k] - high, low - high[k]).max(axis=1)
        near = np.flatnonzero(apart <= (high[k] - low[k]).max())
        for other in (members[j] for j in near.tolist() if j != k):
            j = other.number
            inner = np.sort([np.minimum(high[k], high[j]), np.maximum(low[k], low[j])], axis=0)
            thirds = near[(near != k) & (near != j)]
            # The third fills the space between them in all but one direction.
            fills = (low[thirds] <= inner[0]) & (high[thirds] >= inner[1])
            is_across = (low[thirds] < inner[1]) & (high[thirds] > inner[0])
            is_hidden = np.any(is_across.all(axis=1) & (fills.sum(axis=1) >= 2) & (apart[thirds] > 0))
            if not (is_hidden or (own.body.fixed and other.body.fixed)):
                pairs.append((own, other))
    return pairs


def find_gaps(members: Sequence[Member]) -> Gaps | None:
    pairs = _neighbours(members)
    bodies = [each.body for each in members]
    count = int(np.clip(_ALL_POINTS // max(len(pairs), 1), _FEWEST_POINTS, _POINTS))
    corners = {id(body): np.unique(body.hull.panels.corners.reshape(-1, 3), axis=0) for body in bodies if pairs}
    trees = {id(body): KDTree(body.hull.panels.centroid) for body in bodies if pairs}
    spread = {key: spread_evenly(points, count) for key, points in corners.items()}
    parts = []
    for own, other in pairs:
        points, panels, tree = corners[id(own.body)], other.body.hull.panels, trees[id(other.body)]
        roughly = tree.query(points)[0]
        candidates = np.flatnonzero(roughly <= _NEAR * roughly.min() + panels.radius.max())
        rows = np.union1d(candidates, spread[id(own.body)])
        points, across = points[rows], to_nearest(points[rows], panels, tree)
        widths = np.linalg.norm(across, axis=1)
        if widths.min() < _TOUCHING * np.ptp(own.body.hull.panels.bounds, axis=0).max():
            continue
        nearest = np.flatnonzero(widths <= _NEAR * widths.min())
        chosen = np.union1d(nearest[spread_evenly(points[nearest], count)], np.searchsorted(rows, spread[id(own.body)]))
        points, across, widths = points[chosen], across[chosen], widths[chosen]
        closing = np.zeros((len(widths), members[-1].modes.stop), np.float32)
        for member, places, sign in ((own, points, 1), (other, points + across, -1)):
            motions = member.body.structure.displacement(places)
            closing[:, member.modes] = sign * np.einsum("pk,pkm->pm", across / widths[:, None], motions)
        parts.append((points, widths, np.tile(sorted((own.number, other.number)), (len(widths), 1)), closing))
    return Gaps(*map(np.concatenate, zip(*parts, strict=True))) if parts else None
