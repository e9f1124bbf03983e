"""The second-order wave that is bound to a group of two waves of one heading: the set-down."""

import numpy as np

from megafloat.arrays import Floats
from megafloat.sea.water import Water


def bound_pressure(water: Water, omega: Floats) -> tuple[Floats, Floats]:
    """P and κ = k_i − k_j, each (frequencies, frequencies), for distinct frequencies.

    The pressure of the second-order potential is Re Σ Σ a_i a_j* P_ij cosh κ(z + h)/cosh κh · exp(i(κx − μt)), where
    μ = ω_i − ω_j. It follows from φ2_tt + g φ2_z = −∂|∇φ|²/∂t + φ_t ∂(φ_tt + g φ_z)/∂z / g in the free surface.
    A single wave has no such part, so the diagonal is zero.
    """
    gravity = water.gravity
    k, nu = np.array([water.wavenumber(each) for each in omega]), omega**2 / gravity
    mu, kappa = np.subtract.outer(omega, omega), np.subtract.outer(k, k)
    of_speed = mu * (np.outer(k, k) + np.outer(nu, nu)) / (2 * np.outer(omega, omega))
    of_depth = (k**2 - nu**2) / (4 * omega)
    forcing = gravity**2 * (of_speed + np.subtract.outer(of_depth, of_depth))
    size = np.abs(kappa) + np.eye(len(omega))
    return -water.density * mu * forcing / (gravity * size * np.tanh(size * water.depth) - mu**2), kappa
