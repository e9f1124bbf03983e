"""Sort panels in space by recursive bisection."""

import numpy as np

from megafloat.arrays import Floats, Integers

LEAF = 32
"""As many panels as the kernels take at once: when they are neighbours, they all take the same path."""


def split_point(count: int) -> int:
    """The size of the first half of a cluster: a whole number of leaves."""
    return -(-count // (2 * LEAF)) * LEAF


def spatial_order(points: Floats) -> Integers:
    """An order in which each cluster is a range, and splits at `split_point` across its longest side."""
    order = np.arange(len(points))
    pending = [(0, len(points))]
    while pending:
        start, stop = pending.pop()
        if stop - start > LEAF:
            part = points[order[start:stop]]
            order[start:stop] = order[start:stop][np.argsort(part[:, np.ptp(part, axis=0).argmax()], kind="stable")]
            middle = start + split_point(stop - start)
            pending += [(start, middle), (middle, stop)]
    return order


def clusters(start: int, stop: int, largest: int) -> list[slice]:
    """Cut a range that is in `spatial_order` into its clusters of at most ``largest`` panels."""
    if stop - start <= max(largest, LEAF):
        return [slice(start, stop)] if stop > start else []
    middle = start + split_point(stop - start)
    return clusters(start, middle, largest) + clusters(middle, stop, largest)
