"""The hull's lowest irregular frequency, from which on the equation needs a lid.

It is the lowest resonance of the water that the hull displaces, with φ = 0 on the hull and ∂φ/∂z = νφ on top.
"""

import numpy as np

from megafloat.backends.base import Kernel
from megafloat.linalg.solver import Solver
from megafloat.mesh.hull import Hull, Surface

LID_FROM = 0.9
"""The lid is used above this share of the lowest irregular frequency."""
_STEPS = 10
_TOLERANCE = 1e-3


def bounding_box_resonance(hull: Hull) -> float:
    """ν for the box round the hull. A larger volume resonates lower, so this is a bound."""
    low, high = hull.panels.bounds
    k = np.pi * np.linalg.norm(1 / (high - low)[:2])
    return float(k * np.tanh(-k * low[2]) if hull.standing else k / np.tanh(-k * low[2]))


def lowest_resonance(hull: Hull, solver: Solver) -> float:
    """ν of the real shape, by Arnoldi's method. ``solver`` must be that of the hull with its lid.

    With no wave term, and −σS as the lid's columns, A⁻¹ has on the lid the eigenvalues 1/(σ/ν − 1).
    """
    if hull.standing:  # the sea bed is part of the boundary
        return bounding_box_resonance(hull)
    backend, sector = solver.backend, solver.plan.sector
    lid = sector.surface == Surface.LID
    shift = 0.8 * bounding_box_resonance(hull)
    nothing = [backend.xp.zeros((len(sector), 0), backend.dtype)] * sector.classes
    operator = solver.plan.build(solver.entries(Kernel(0.0, lid=-shift)), nothing)

    # The lowest mode has one sign all over, so it is in the first symmetry class and overlaps a constant.
    weight = np.sqrt(sector.panels.area)
    basis, images = [lid * weight / np.linalg.norm(lid * weight)], []
    for _ in range(_STEPS):
        rhs = backend.xp.asarray((basis[-1] / weight)[:, None].astype(backend.dtype))
        solution = solver.iterate(operator, [rhs, *nothing[1:]], _TOLERANCE, solver.plan)
        if not solution.residual <= _TOLERANCE:
            return bounding_box_resonance(hull)
        images.append(backend.to_host(solution.blocks[0])[:, 0].real * lid * weight)
        new = images[-1] - np.array(basis).T @ (np.array(basis) @ images[-1])
        if np.linalg.norm(new) < 3 * _TOLERANCE:
            break
        basis.append(new / np.linalg.norm(new))
    eigenvalue = np.linalg.eigvals(np.array(basis[: len(images)]) @ np.array(images).T).real.min()
    return float(shift / (1 + 1 / eigenvalue)) if eigenvalue < -1 else bounding_box_resonance(hull)
