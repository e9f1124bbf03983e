"""Carry modes from a model's nodes to any point, through the nearest point of its faces.

There the displacement is Σ N_i (u_i + ½ θ_i × (p − x_i)), which is exact for rigid motions and for uniform bending. A
rigid arm takes it the rest of the way.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from megafloat.arrays import Floats, Integers
from megafloat.structure.rigid import cross_matrix

_CANDIDATES = 8
_AT_ONCE = 4000


def fitted_rotations(nodes: Floats, displacements: Floats, which: Integers) -> Floats:
    """For nodes that have none: the rigid turn that best fits their neighbours' displacements (nodes, 3, modes)."""
    tree, parts = KDTree(nodes), [np.empty((0, *displacements.shape[1:]))]
    for start in range(0, len(which), _AT_ONCE):
        own = which[start : start + _AT_ONCE]
        near = tree.query(nodes[own], [*range(1, min(27, len(nodes)) + 1)])[1]
        arms = -cross_matrix(nodes[near] - nodes[near].mean(axis=1, keepdims=True)).reshape(len(own), -1, 3)
        parts.append(np.linalg.pinv(arms, rcond=1e-6) @ displacements[near].reshape(len(own), arms.shape[1], -1))
    return np.concatenate(parts)


def _nearest_on_triangles(corners: Floats) -> Floats:
    """The weights (..., 3) of the point nearest to the origin, on triangles (..., 3, 3) that may have no area."""
    following = np.roll(corners, -1, axis=-2)
    sides = following - corners
    shares = np.clip(-np.sum(corners * sides, axis=-1) / (np.sum(sides**2, axis=-1) + 1e-300), 0, 1)[..., None]
    on_sides = (1 - shares) * np.eye(3) + shares * np.roll(np.eye(3), -1, axis=0)
    best = np.sum((corners + shares * sides) ** 2, axis=-1).argmin(axis=-1)
    on_rim = np.take_along_axis(on_sides, best[..., None, None], axis=-2)[..., 0, :]
    normal = np.cross(sides[..., :1, :], sides[..., 1:2, :])
    areas = np.roll(np.sum(np.cross(corners, following) * normal, axis=-1), -1, axis=-1)
    total = areas.sum(axis=-1, keepdims=True)
    within = np.all(areas >= 0, axis=-1, keepdims=True) & (
        total > 1e-12 * np.sum(sides**2, axis=(-1, -2))[..., None] ** 2
    )
    return np.where(within, areas / np.where(within, total, 1), on_rim)


class NodalField:
    def __init__(self, nodes: Floats, faces: Integers, motion: Floats) -> None:
        self._nodes, self._faces, self._motion = nodes, faces, motion.reshape(-1, motion.shape[-1])
        self._tree = KDTree(nodes[faces].mean(axis=1))

    def nearest(self, points: Floats) -> tuple[Integers, Floats]:
        """The nearest face's nodes and their weights, each (points, 4). A face is four triangles round its middle."""
        faces = self._faces[self._tree.query(points, [*range(1, min(_CANDIDATES, len(self._faces)) + 1)])[1]]
        corners, unit = self._nodes[faces] - points[:, None, None], np.eye(4)
        quarters = np.stack([unit, np.roll(unit, -1, axis=0), np.full((4, 4), 0.25)], axis=1)
        triangles = quarters @ corners[:, :, None]
        shares = _nearest_on_triangles(triangles)[..., None, :]
        gaps = np.sum((shares @ triangles) ** 2, axis=(-1, -2)).reshape(len(points), -1)
        rows, (face, quarter) = np.arange(len(points)), np.divmod(gaps.argmin(axis=1), 4)
        return faces[rows, face], (shares[rows, face, quarter] @ quarters[quarter])[:, 0]

    def __call__(self, points: Floats) -> Floats:
        """(points, 6, modes)."""
        return np.concatenate([self._at(points[k : k + _AT_ONCE]) for k in range(0, len(points), _AT_ONCE)])

    def _at(self, points: Floats) -> Floats:
        return (self.matrix(points) @ self._motion).reshape(len(points), 6, -1)

    def matrix(self, points: Floats) -> sparse.bsr_array:
        """(points × 6, nodes × 6)."""
        nodes, weights = self.nearest(points)
        foot = np.einsum("pk,pki->pi", weights, self._nodes[nodes])[:, None]
        blocks = np.tile(np.eye(6), (*nodes.shape, 1, 1))
        blocks[..., :3, 3:] = -cross_matrix(points[:, None] - (foot + self._nodes[nodes]) / 2)
        blocks = (weights[..., None, None] * blocks).reshape(-1, 6, 6)
        shape = 6 * len(points), len(self._motion)
        return sparse.bsr_array((blocks, nodes.ravel(), 4 * np.arange(len(points) + 1)), shape)
