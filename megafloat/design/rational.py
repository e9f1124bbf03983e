"""Rational interpolation between the solved frequencies, which shows what the trapezoidal rule misses.

All responses share their poles. So on a few neighbouring frequencies, the barycentric form

    H(ω) = Σ w_j H_j / (ω − ω_j)  /  Σ w_j / (ω − ω_j)

takes the weights that make Σ w_j H_j least, over many responses at once (Pradovera, 2020). It then finds a resonance
from its flanks, even if no frequency has met its peak.
"""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Complexes, Floats

PARTS = 8
"""Of each interval."""


@dataclass(frozen=True, eq=False)
class Interpolation:
    omega: Floats
    widths: Floats
    matrix: Complexes
    """(omega, solved frequencies)."""


def interpolation(omega: Floats, samples: Complexes, window: int) -> Interpolation:
    """``samples`` is (frequencies, responses), each scaled to matter about alike."""
    count, window, steps = len(omega), min(window, len(omega)), np.diff(omega)
    fine = omega[:-1, None] + steps[:, None] * (np.arange(PARTS) + 0.5) / PARTS
    sizes = np.maximum(np.linalg.norm(samples, axis=1), 1e-100)
    gram = samples.conj() @ samples.T / np.outer(sizes, sizes)
    matrix = np.zeros((count - 1, PARTS, count), np.complex64)
    for k in range(count - 1):
        near = np.arange(window) + np.clip(k + 1 - window // 2, 0, count - window)
        distances = fine[k, :, None] - omega[near]
        # Directions that only rounding tells apart are filled in from the polynomial's own weights.
        spread = (omega[near, None] - omega[near]) / steps[k] + np.eye(window)
        plain = sizes[near] / spread.prod(axis=1)
        weights = np.linalg.solve(gram[np.ix_(near, near)] + 1e-9 * np.eye(window), plain) / sizes[near]
        matrix[k][:, near] = weights / distances / np.sum(weights / distances, axis=1, keepdims=True)
    return Interpolation(fine.ravel(), steps.repeat(PARTS) / PARTS, matrix.reshape(-1, count))
