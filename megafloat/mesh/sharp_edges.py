"""The sharp edges of a hull, and the area of its faces that each stands for in the drag.

A panel hands its area to the nearest sharp edge of its own face, as far as it lies no further from that edge than the
edge is deep. The surface stops a vortex from growing beyond that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from megafloat.arrays import Floats
from megafloat.mesh.faceting import SHARP_EDGE
from megafloat.mesh.hull import Hull, Surface
from megafloat.mesh.nearest import to_nearest
from megafloat.mesh.panels import Panels
from megafloat.mesh.topology import Edges, edges_of, partners

_SAME_PLACE = 1e-6
"""As a fraction of the hull's size."""
_ATTACHED = 0.05
"""A thin wall's edge is not free within this fraction of its panel's width from the hull."""
_CANDIDATES = 8
_TIE = 1e-6


@dataclass(frozen=True, eq=False)
class SharpEdges:
    """One row for each piece of an edge, and each face that meets there."""

    points: Floats
    normals: Floats
    areas: Floats
    """Half the face's, since a plate's coefficient is for both its sides. A thin wall has both."""


def sharp_edges(hull: Hull) -> SharpEdges:
    tolerance = _SAME_PLACE * np.ptp(hull.panels.bounds)
    closed, thin = hull.closed, hull.panels[hull.surface == Surface.THIN]
    is_steel = hull.surface[hull.surface != Surface.THIN] == Surface.STEEL
    edges = edges_of(closed, tolerance)
    other = partners(edges, closed)
    own, beyond = edges.panel, edges.panel[other]
    is_sharp = np.sum(closed.normal[own] * closed.normal[beyond], axis=1) < np.cos(SHARP_EDGE)
    is_convex = np.sum((closed.centroid[beyond] - edges.middle) * closed.normal[own], axis=1) < 0
    parts = [
        _of_faces(
            edges[(other >= 0) & is_sharp & is_convex & is_steel[own] & is_steel[beyond]], closed, closed[is_steel], 0.5
        )
    ]
    if len(thin):
        rim = edges_of(thin, tolerance)
        rim = rim[(partners(rim, thin) < 0) & (rim.middle[:, 2] < -tolerance)]
        is_free = np.linalg.norm(to_nearest(rim.middle, closed), axis=1) > _ATTACHED * thin.width[rim.panel]
        parts.append(_of_faces(rim[is_free], thin, thin, 1.0))
    return SharpEdges(*map(np.concatenate, zip(*parts, strict=True)))


def _of_faces(edges: Edges, owners: Panels, faces: Panels, share: float) -> tuple[Floats, Floats, Floats]:
    """As `SharpEdges`. The ``edges`` are of the ``owners``."""
    points, normals = edges.middle, owners.normal[edges.panel]
    if not len(points):
        return points, normals, np.empty(0)
    size = np.ptp(faces.bounds)
    tree = KDTree(np.hstack([points, size * normals]))
    _, near = tree.query(np.hstack([faces.centroid, size * faces.normal]), range(1, 1 + min(_CANDIDATES, len(points))))
    distances = np.linalg.norm(faces.centroid[:, None] - points[near], axis=2)
    is_own = np.sum(normals[near] * faces.normal[:, None], axis=2) > np.cos(SHARP_EDGE)
    distances = np.where(is_own, distances, np.inf)
    nearest = is_own & (distances <= (1 + _TIE) * distances.min(axis=1, keepdims=True))
    panel, rank = np.nonzero(nearest)
    edge = near[panel, rank]
    along = (edges.end - edges.start)[edge]
    arms = np.cross(faces.corners[panel] - points[edge, None], along[:, None])
    reach = np.linalg.norm(arms, axis=2) / np.linalg.norm(along, axis=1, keepdims=True)
    within = ((-points[edge, 2] - reach.min(axis=1)) / np.maximum(np.ptp(reach, axis=1), 1e-300)).clip(0, 1)
    areas = np.bincount(edge, share * faces.area[panel] * within / nearest.sum(axis=1)[panel], len(points))
    return points[areas > 0], normals[areas > 0], areas[areas > 0]
