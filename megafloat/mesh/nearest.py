"""The nearest point of a surface."""

import numpy as np
from scipy.spatial import KDTree

from megafloat.arrays import Floats
from megafloat.mesh.panels import Panels

_NEAREST_PANELS = 12


def to_nearest(points: Floats, panels: Panels, tree: KDTree | None = None) -> Floats:
    """The vector from each point to the nearest point of the panels, which lies on an edge or inside one.

    ``tree`` is that of their centroids.
    """
    _, near = (tree or KDTree(panels.centroid)).query(points, range(1, 1 + min(_NEAREST_PANELS, len(panels))))
    starts = panels.corners[near] - points[:, None, None]
    edges = np.roll(starts, -1, axis=2) - starts
    along = -np.sum(starts * edges, axis=3) / np.maximum(np.sum(edges**2, axis=3), 1e-300)
    to_edges = starts + along.clip(0, 1)[..., None] * edges

    normals = panels.normal[near][:, :, None]
    to_planes = normals * np.sum(starts[:, :, :1] * normals, axis=3, keepdims=True)
    turns = np.sum(np.cross(starts, edges) * normals, axis=3)
    is_inside = (turns >= 0).all(axis=2) | (turns <= 0).all(axis=2)
    candidates = np.where(is_inside[..., None, None], to_planes, to_edges).reshape(len(points), -1, 3)
    return candidates[np.arange(len(points)), np.linalg.norm(candidates, axis=2).argmin(axis=1)]
