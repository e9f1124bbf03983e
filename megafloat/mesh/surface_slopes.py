"""The gradient along a surface, of a field that is known at the panels' centroids."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from megafloat.arrays import Floats
from megafloat.mesh.panels import Panels

_CANDIDATES = 48
_SAME_FACE = 0.7
"""The cosine between the normals of two panels that have no edge of the hull between them."""
_POWERS = np.array([(i, j) for i in range(5) for j in range(5) if 0 < i + j <= 4])
"""Those of the fitted polynomial. The first is v, and the fifth u."""
_STIFFENING = 1e-5
"""Holds down the terms that the neighbours do not settle, as across a single row of panels."""


def surface_slopes(panels: Panels) -> list[sparse.csr_array]:
    """For x, y and z, a matrix (panels, panels). Each row fits a quartic to the nearest panels of the same face."""
    count = len(panels)
    near = KDTree(panels.centroid).query(panels.centroid, [*range(1, min(_CANDIDATES, count) + 1)])[1]
    axes, sides = _own_axes(panels)
    offsets = panels.centroid[near] - panels.centroid[:, None]
    local = offsets @ axes.mT
    height = np.einsum("pki,pi->pk", offsets, panels.normal)
    same_face = np.einsum("pki,pi->pk", panels.normal[near], panels.normal) > _SAME_FACE
    same_face &= np.abs(height) <= np.linalg.norm(local, axis=2) / 2

    local /= sides[:, None]
    roots = same_face / (0.5 + np.sum(local**2, axis=2)) ** 2
    terms = roots[..., None] * np.prod(local[:, :, None] ** _POWERS, axis=3)
    gram = terms.mT @ terms
    stiffening = _STIFFENING * np.where(_POWERS.sum(axis=1) > 1, 1, 1e-3)
    gram += (gram[:, 0, 0] + gram[:, 4, 4] + 1e-12)[:, None, None] * np.diag(stiffening)
    fit = np.linalg.solve(gram, (terms * roots[..., None]).mT)[:, [4, 0]] / sides[..., None]
    fit[..., 0] -= fit.sum(axis=2)  # the fit is of differences from the panel's own value
    places = np.arange(count).repeat(near.shape[1]), near.ravel()
    return [sparse.csr_array((each.ravel(), places), (count, count)) for each in np.einsum("pai,pak->ipk", axes, fit)]


def _own_axes(panels: Panels) -> tuple[Floats, Floats]:
    """(panels, 2, 3) along and across each panel's longest side, and (panels, 2) its size in those directions."""
    edges = panels.corners - np.roll(panels.corners, 1, axis=1)
    along = edges[np.arange(len(panels)), np.linalg.norm(edges, axis=2).argmax(axis=1)] / panels.longest_side[:, None]
    sizes = np.column_stack([panels.longest_side, np.maximum(panels.width, panels.longest_side / 4)])
    return np.stack([along, np.cross(panels.normal, along)], axis=1), sizes
