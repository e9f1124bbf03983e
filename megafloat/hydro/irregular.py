"""The hull's lowest irregular frequency, from which on the equation needs a lid.

It is the lowest resonance of the water that the hull displaces, with φ = 0 on the hull and ∂φ/∂z = νφ on top.
Each body has its own, whatever lies beside it.
"""

import numpy as np

from megafloat.backends.base import Backend, Kernel
from megafloat.hydro.potentials import Resources
from megafloat.hydro.problem import PanelProblem
from megafloat.linalg.plan import Job, choose_plan
from megafloat.linalg.solver import Solver
from megafloat.mesh.hull import Hull, Surface
from megafloat.mesh.sector import find_sector

LID_FROM = 0.9
"""The lid is used above this fraction of the lowest irregular frequency."""
_STEPS = 12
_TOLERANCE = 1e-3


def earliest_lid(problem: PanelProblem) -> float:
    """The frequency below which there is surely no lid.

    Between touching bodies the equation's field does not vanish inside the hulls, so there a lid changes the results at
    every frequency. It stays on, as in WAMIT, and the curves have no step.
    """
    if problem.settings.lid is False or not len(problem.hull.lid):
        return np.inf
    if problem.settings.lid is True or problem.touching:
        return 0.0
    return LID_FROM * np.sqrt(problem.water.gravity * min(map(bounding_box_resonance, _with_lids(problem.hull))))


def _with_lids(hull: Hull) -> list[Hull]:
    return [body for body in hull.distinct_bodies if len(body.lid)]


def lid_frequency(problem: PanelProblem, highest: float, resources: Resources) -> float:
    """From which on the lid is used, among frequencies up to ``highest``."""
    earliest = earliest_lid(problem)
    if not 0 < earliest <= highest:
        return earliest
    nu = np.inf
    for body in sorted(_with_lids(problem.hull), key=bounding_box_resonance):
        if bounding_box_resonance(body) < nu:
            nu = min(nu, lowest_resonance(body, resources.backend, resources.memory))
    omega = LID_FROM * np.sqrt(problem.water.gravity * nu)
    return float(f"{omega:.3g}") * (1 - 1e-9)  # rounded, so that every machine draws the line at the same place


def bounding_box_resonance(hull: Hull) -> float:
    """ν for the box round the hull. A larger volume resonates lower, so this is a bound."""
    low, high = hull.closed.bounds
    k = np.pi * np.linalg.norm(1 / (high - low)[:2])
    return float(k * np.tanh(-k * low[2]) if hull.standing else k / np.tanh(-k * low[2]))


def lowest_resonance(hull: Hull, backend: Backend, memory: int) -> float:
    """ν of the real shape, by Arnoldi's method.

    With no wave term, and −σS as the lid's columns, A⁻¹ has on the lid the eigenvalues 1/(σ/ν − 1).
    """
    if hull.standing:  # the sea bed is part of the boundary
        return bounding_box_resonance(hull)
    job = Job(backend, 1, memory, _TOLERANCE / 10)
    solver = Solver(choose_plan(find_sector(*(hull.sketch or hull).boundary(with_lid=True)), job), job)
    sector = solver.plan.sector
    lid = sector.surface == Surface.LID
    shift = 0.8 * bounding_box_resonance(hull)
    nothing = [backend.xp.zeros((len(sector), 0), backend.dtype)] * sector.classes
    operator = solver.plan.build(solver.entries(Kernel(0.0, lid=-shift)), nothing)

    # The lowest mode has one sign all over, so it is in the first symmetry class and overlaps a constant.
    weight = np.sqrt(sector.panels.area)
    basis, images, estimate = [lid * weight / np.linalg.norm(lid * weight)], [], np.inf
    for _ in range(_STEPS):
        rhs = backend.xp.asarray((basis[-1] / weight)[:, None].astype(backend.dtype))
        solution = solver.iterate(operator, [rhs, *nothing[1:]], _TOLERANCE, solver.plan)
        images.append(backend.to_host(solution.blocks[0])[:, 0].real * lid * weight)
        eigenvalue = np.linalg.eigvals(np.array(basis) @ np.array(images).T).real.min()
        if not (solution.residual <= _TOLERANCE and eigenvalue < -1):
            return bounding_box_resonance(hull)
        before, estimate = estimate, float(shift / (1 + 1 / eigenvalue))
        directions, sizes = np.linalg.qr(np.column_stack([*basis, images[-1]]))
        if abs(estimate / before - 1) < 0.003 or abs(sizes[-1, -1]) < 3 * _TOLERANCE:
            break
        basis.append(directions[:, -1])
    return estimate
