"""The cluster tree, and which pairs of its nodes are far enough apart to interact in low rank."""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Integers
from megafloat.linalg.clusters import LEAF, first_half
from megafloat.mesh.panels import Panels

_SEPARATION = 0.3
"""Two nodes are far apart if the gap between their boxes is at least this share of the longer diagonal."""


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes are numbered level by level from the root, and each is a range of the panels."""

    start: Integers
    stop: Integers
    parent: Integers
    child: Integers
    """The first of two, or −1 for a leaf."""
    levels: list[range]
    near: list[Integers]
    far: list[Integers]
    """For each node, its partners in the panels' order. Both relations are symmetric, and only leaves are near."""

    def panels(self, nodes: Integers) -> Integers:
        return np.concatenate([np.arange(self.start[k], self.stop[k]) for k in nodes])


def build_tree(panels: Panels) -> Tree:
    """``panels`` must be in spatial order."""
    start, stop, parent, levels = np.array([0]), np.array([len(panels)]), np.array([-1]), [range(1)]
    while len(split := np.array(levels[-1])[(stop - start)[levels[-1]] > LEAF]):
        middle = start[split] + first_half((stop - start)[split])
        levels.append(range(len(start), len(start) + 2 * len(split)))
        start = np.concatenate([start, np.column_stack([start[split], middle]).ravel()])
        stop = np.concatenate([stop, np.column_stack([middle, stop[split]]).ravel()])
        parent = np.concatenate([parent, split.repeat(2)])
    child = np.full(len(start), -1)
    child[parent[1::2]] = np.arange(1, len(start), 2)

    leaves = np.arange(0, len(panels), LEAF)
    lows, highs = np.minimum.reduceat(panels.low, leaves), np.maximum.reduceat(panels.high, leaves)
    spans = [slice(a // LEAF, -(-b // LEAF)) for a, b in zip(start, stop, strict=True)]
    low, high = (
        np.array([lows[span].min(axis=0) for span in spans]),
        np.array([highs[span].max(axis=0) for span in spans]),
    )
    size = np.linalg.norm(high - low, axis=1)

    near, far, pairs = [], [], np.zeros((1, 2), int)
    while len(pairs):
        a, b = pairs.T
        gap = np.linalg.norm(np.maximum(0, np.maximum(low[a] - high[b], low[b] - high[a])), axis=1)
        apart, stuck = gap >= _SEPARATION * np.maximum(size[a], size[b]), (child[a] < 0) & (child[b] < 0)
        far.append(pairs[apart])
        near.append(pairs[stuck & ~apart])
        pairs = pairs[~apart & ~stuck]
        # Split a node unless the other, which can be split, is clearly the larger.
        splits = (child[pairs] >= 0) & ((size[pairs] > 0.8 * size[pairs[:, ::-1]]) | (child[pairs[:, ::-1]] < 0))
        firsts = np.where(splits, child[pairs], pairs)
        steps = ((0, 0), (0, 1), (1, 0), (1, 1))
        pairs = np.concatenate([(firsts + step)[np.all(splits >= step, axis=1)] for step in steps])
    return Tree(start, stop, parent, child, levels, _by_node(near, start), _by_node(far, start))


def _by_node(parts: list[Integers], start: Integers) -> list[Integers]:
    pairs = np.concatenate(parts)
    pairs = pairs[np.lexsort([start[pairs[:, 1]], pairs[:, 0]])]
    return np.split(pairs[:, 1], np.searchsorted(pairs[:, 0], np.arange(1, len(start))))
