"""The largest value of a response that has a slow, second-order part and a part at the waves' frequencies.

After Kac and Siegert, with independent complex Gaussians zj of unit variance the response is

    r = Σ λj (|zj|² − 1) + Re Σ βj zj + a Gaussian rest,

where λ are the eigenvalues of its Hermitian kernel. So the two parts peak together where they do in the sea, as they
come from the same wave groups. Its cumulant generating function is

    K(s) = −Σ (ln(1 − sλj) + sλj) + s² Σ |βj|² / 4(1 − sλj) + s² σ² / 2,

and Rice's formula, at the saddle point K'(s) = r, gives the rate of upcrossings

    ν = exp(K − s r) σ_ṙ / (2π √K'').
"""

from dataclasses import astuple, dataclass

import numpy as np
from scipy.linalg import eigvalsh
from scipy.special import expit

from megafloat.arrays import Complexes, Floats

_CLUMPING = 0.5
"""How much of Vanmarcke's reduction is taken. It is for a Gaussian motion, and all of it gives offsets up to 4 % low."""
_NARROWEST = 0.1
_KRYLOV_STEPS = 4
_SADDLES = np.linspace(-7, 7, 120)
_WIDEST_SADDLE = 40.0
"""In the inverse of the deviation."""


@dataclass(frozen=True)
class Part:
    """The spectral moments m0, m1 and m2 of one part of a response."""

    variance: float
    first_moment: float
    rate_variance: float


def _separate_crossings(slow: Part, gusts: Part, total: float, deviations: Floats) -> Floats:
    """The fraction of the crossings that are first in their clump, which is low for a lightly damped resonance.

    It is Vanmarcke's 1 − exp(−√(π/2) q^1.2 x/σ) with q² = 1 − m1²/m0 m2, as far as the slow motion is the whole.
    """
    m0, m1, m2 = np.add(astuple(slow), astuple(gusts))
    if not m0 * m2 > 0:
        return np.ones(len(deviations))
    bandwidth = np.sqrt(max(1 - m1**2 / (m0 * m2), _NARROWEST**2))
    return 1 - _CLUMPING * m0 / total * np.exp(-np.sqrt(np.pi / 2) * bandwidth**1.2 * np.maximum(deviations, 1))


@dataclass(frozen=True, eq=False)
class Skew:
    """How a response departs from a Gaussian one."""

    eigenvalues: Floats
    wave_eigenvalues: Floats
    wave_weights: Floats
    """The fractions of the wave part's variance that go with those."""

    @classmethod
    def of(cls, lower: Complexes, linear: Complexes) -> "Skew":
        """From the lower triangle of the kernel, and the first-order response to the same waves.

        A few Krylov vectors give the Gauss rule for Σ |βj|² f(λj), so that no eigenvectors are needed.
        """
        size = np.abs(lower).max()
        if not size > 0:
            return cls(np.zeros(1), np.zeros(1), np.ones(1))
        kernel = (lower + np.tril(lower, -1).conj().T) / size
        kernel[np.diag_indices(len(kernel))] = kernel.diagonal().real
        eigenvalues = eigvalsh(kernel.astype(np.complex64), check_finite=False).astype(float)
        if not linear.any():
            return cls(size * eigenvalues, np.zeros(1), np.ones(1))
        vectors = [linear.conj() / np.abs(linear).max()]
        for _ in range(_KRYLOV_STEPS - 1):
            vectors.append(kernel @ vectors[-1])
        basis = np.linalg.qr(np.transpose(vectors))[0]
        nodes, shapes = np.linalg.eigh(basis.conj().T @ kernel @ basis)
        return cls(size * eigenvalues, size * np.minimum(nodes, eigenvalues[-1]), np.abs(shapes[0]) ** 2)


def largest(skew: Skew, slow: Part, gusts: Part, waves: Part, exposure: float) -> tuple[float, float]:
    """The slow and the wave-frequency part of the level that is crossed once in ``exposure`` seconds.

    The kernel's grid cannot hold a long memory, or many directions. What variance it lacks is made up by counting each
    eigenvalue m times, which is what a longer memory does to them.
    """
    total = slow.variance + gusts.variance + waves.variance
    if not total > 0:
        return 0.0, 0.0
    eigenvalues, of_waves = skew.eigenvalues, skew.wave_eigenvalues
    held = eigenvalues @ eigenvalues
    copies = slow.variance / held if held > 1e-6 * slow.variance else 0.0
    gaussian = gusts.variance + (0 if copies else slow.variance)
    if copies < 1:
        eigenvalues, of_waves, copies = eigenvalues * np.sqrt(copies), of_waves * np.sqrt(copies), 1.0
    s = expit(_SADDLES) / max(eigenvalues.max(), np.sqrt(total) / _WIDEST_SADDLE)

    gain = 1 / (1 - np.outer(s, eigenvalues))
    slow_level = copies * (gain - 1) @ eigenvalues + s * gaussian
    slow_curvature = copies * gain**2 @ eigenvalues**2
    generating = copies * (np.log(gain).sum(axis=1) - s * eigenvalues.sum()) + s**2 * gaussian / 2

    gain = 1 / (1 - np.outer(s, of_waves))
    weights = waves.variance * skew.wave_weights
    generating += s**2 / 2 * (gain @ weights)
    wave_level = s * (gain @ weights)
    slow_level += s**2 / 2 * (gain**2 @ (of_waves * weights))
    curvature = slow_curvature + gaussian + gain**3 @ weights

    # A quadratic response moves faster where it is high: for one eigenvalue σ_ṙ² grows as the level does.
    quickening = np.sqrt(np.maximum(slow_curvature / max(slow.variance, 1e-300), 1))
    rate_variance = (
        slow.rate_variance * quickening + gusts.rate_variance + waves.rate_variance * gain**2 @ skew.wave_weights
    )
    log_rate = generating - s * (slow_level + wave_level) + np.log(rate_variance / curvature) / 2 - np.log(2 * np.pi)
    log_rate += np.log(_separate_crossings(slow, gusts, total, (slow_level + wave_level) / np.sqrt(total)))
    # However short the storm, the response is taken to reach one deviation or so.
    target = min(-np.log(exposure), log_rate[0] - 1)
    falling = np.maximum.accumulate(log_rate[::-1])
    return float(np.interp(target, falling, slow_level[::-1])), float(np.interp(target, falling, wave_level[::-1]))
