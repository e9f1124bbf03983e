"""The second-order wave that is bound to a group of two waves of one heading: the set-down."""

import numpy as np

from megafloat.arrays import Floats
from megafloat.sea.water import Water

_CLOSEST = 1e-7
"""Two frequencies that differ by a smaller fraction would give only rounding for their difference."""


def wavenumbers(water: Water, omega: Floats) -> Floats:
    distinct, which = np.unique(omega, return_inverse=True)
    return np.array([water.wavenumber(each) for each in distinct])[which].reshape(omega.shape)


def bound_pressure(water: Water, higher: Floats, lower: Floats) -> tuple[Floats, Floats]:
    """P and κ = k_i − k_j, for pairs of a ``higher`` frequency ω_i and a ``lower`` one ω_j.

    The pressure of the second-order potential is Re Σ Σ a_i a_j* P_ij cosh κ(z + h)/cosh κh · exp(i(κx − μt)), where
    μ = ω_i − ω_j. It follows from φ2_tt + g φ2_z = −∂|∇φ|²/∂t + φ_t ∂(φ_tt + g φ_z)/∂z / g in the free surface.
    P is symmetric. A single wave has no such part.
    """
    higher = np.maximum(higher, lower * (1 + _CLOSEST))
    gravity, omega = water.gravity, np.stack([higher, lower])
    k, nu = wavenumbers(water, omega), omega**2 / gravity
    mu, kappa = higher - lower, k[0] - k[1]
    of_speed = mu * (k[0] * k[1] + nu[0] * nu[1]) / (2 * higher * lower)
    of_depth = (k**2 - nu**2) / (4 * omega)
    forcing = gravity**2 * (of_speed + of_depth[0] - of_depth[1])
    return -water.density * mu * forcing / (gravity * kappa * np.tanh(kappa * water.depth) - mu**2), kappa
