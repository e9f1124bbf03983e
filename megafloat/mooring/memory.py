"""The radiation's memory as a few damped oscillators, for a simulation in which the hull bounces at any frequency.

The force of the radiated waves on a velocity ẏ ∝ exp(st) is taken as

    (s A∞ + Σ r v vᵀ φ(s)) ẏ,    φ = (s² + ωs/2ζ) / (s² + 2ζω s + ω²),

with fixed ω and ζ. The real part of φ peaks near ω, and below that falls with the fourth power of the frequency, so slow
motions get no damping that is not there. It is fitted to the damping by least squares, with every r positive so that it
gives no energy. The added mass's change with the frequency then follows, by Kramers and Kronig's relations.
"""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Complexes, Floats

DAMPING_RATIO = 0.2
"""ζ."""
_BANDS = 8
_LOWEST_BAND = 0.25
"""As a fraction of the highest frequency."""
_SWEEPS = 60
_MOST_TERMS = 40
_FAINT = 1e-4
"""A term is left out if it would give a mode less than this damping ratio."""


def _filters(at: Floats, omega: Floats) -> Complexes:
    """φ, (at, omega)."""
    s = 1j * at[:, None]
    return (s**2 + omega * s / (2 * DAMPING_RATIO)) / (s**2 + 2 * DAMPING_RATIO * omega * s + omega**2)


@dataclass(frozen=True, eq=False)
class Memory:
    omega: Floats
    shapes: Floats
    """√r v, (shapes, terms)."""

    def impedance(self, at: Floats) -> Complexes:
        """B + iω (A − A∞), (at, shapes, shapes)."""
        return (self.shapes * _filters(at, self.omega)[:, None]) @ self.shapes.T


def fitted(at: Floats, damping: Floats, strokes: Floats) -> Memory:
    """To the radiation ``damping`` (at, shapes, shapes), in shapes of unit inertia.

    Of many terms, those that the fenders' ``strokes`` (fenders, shapes) stir most are kept. That leaves less damping.
    """
    bands = np.geomspace(_LOWEST_BAND * at[-1], at[-1], _BANDS)
    weights = _filters(at, bands).real
    overlaps, wanted = weights.T @ weights, np.tensordot(weights.T, (damping + damping.mT) / 2, 1)
    roots = np.zeros(wanted.shape)
    for k in np.tile(np.arange(_BANDS), _SWEEPS):
        own = roots[k] @ roots[k].T + (wanted[k] - np.tensordot(overlaps[k], roots @ roots.mT, 1)) / overlaps[k, k]
        values, vectors = np.linalg.eigh(own)
        roots[k] = vectors * np.sqrt(values.clip(0))
    shapes, omega = np.hstack(list(roots)), bands.repeat(damping.shape[-1])
    is_felt = np.sum(shapes**2, axis=0) > 8 * DAMPING_RATIO**2 * _FAINT * omega
    kept = np.argsort(-np.sum((strokes @ shapes) ** 2, axis=0) * is_felt)[:_MOST_TERMS]
    kept = kept[is_felt[kept]]
    return Memory(omega[kept], shapes[:, kept])
