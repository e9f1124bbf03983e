"""Choose a few places that stand for many."""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from megafloat.arrays import Floats, Integers


def mirror_partners(points: Floats, axis: int, plane: float) -> Integers | None:
    """The image of each point among the others, or None unless all have one."""
    images = points + np.outer(2 * (plane - points[:, axis]), np.eye(points.shape[1])[axis])
    reach = 1e-6 * np.ptp(points, axis=0).max() + 1e-9
    distance, partner = KDTree(points, balanced_tree=False).query(images, distance_upper_bound=reach)
    return partner if np.isfinite(distance).all() else None


def spread_evenly(points: Floats, count: int) -> Integers:
    """About ``count`` of them, each the farthest from those before it. The choice keeps the points' symmetry planes."""
    if len(points) <= count:
        return np.arange(len(points))
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    mirrors = [partner for axis in (0, 1) if (partner := mirror_partners(points, axis, middle[axis])) is not None]
    chosen: set[int] = set()
    gaps, latest = np.full(len(points), np.inf), int(np.sum((points - middle) ** 2, axis=1).argmax())
    while len(chosen) < count and gaps[latest] > 0:
        group = {latest}
        for partner in mirrors:
            group |= set(partner[list(group)].tolist())
        gaps = np.minimum(gaps, cdist(points[list(group)], points, "sqeuclidean").min(axis=0))
        chosen, latest = chosen | group, int(gaps.argmax())
    return np.array(sorted(chosen))
