"""Sort panels in space by recursive bisection."""

import numpy as np

from megafloat.arrays import Floats, Integers

LEAF = 128
"""The panels in a leaf of the cluster tree. Every leaf but the last is full."""
GRAIN = 8
"""The sorting goes on down to groups of this size, so that the panels that a kernel takes at once take the same path."""


def first_half(counts: Integers) -> Integers:
    """Where clusters of these sizes split: after whole leaves, and within a leaf after a power of two."""
    return np.where(
        counts > LEAF, -(-counts // (2 * LEAF)) * LEAF, 2 ** np.ceil(np.log2(counts) - 1).astype(int).clip(0)
    )


def spatial_order(points: Floats) -> Integers:
    """An order in which each cluster is a range, split across its longest side."""
    order, starts = np.arange(len(points)), np.zeros(min(1, len(points)), int)
    while np.any((counts := np.diff(starts, append=len(points))) > GRAIN):
        placed, cluster = points[order], np.arange(len(starts)).repeat(counts)
        low = np.minimum.reduceat(placed, starts)
        sides = np.maximum.reduceat(placed, starts) - low
        along = ((placed - low[cluster]) / (1.001 * sides[cluster] + 1e-300))[
            np.arange(len(points)), sides.argmax(axis=1)[cluster]
        ]
        order = order[np.argsort(cluster + along, kind="stable")]
        starts = np.union1d(starts, (starts + first_half(counts))[counts > GRAIN])
    return order
