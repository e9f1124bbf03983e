"""The exponential integral as the wave terms need it."""

import numpy as np
from scipy import special

from megafloat.arrays import Complexes


def scaled_e1(z: Complexes) -> Complexes:
    """exp(z) E1(z) on the principal branch, where either factor alone would overflow."""
    result = np.empty(z.shape, complex)
    far = np.abs(z) > 40
    inverse, series = 1 / z[far], np.ones(1, complex)
    for n in range(12, 0, -1):
        series = 1 - n * inverse * series
    result[far] = inverse * series
    upright = ~far & (z.real == 0)  # the sine and cosine integrals are much faster
    y = z[upright].imag
    sine, cosine = special.sici(np.abs(y))
    result[upright] = np.exp(1j * y) * (1j * np.sign(y) * (sine - np.pi / 2) - cosine)
    rest = ~far & ~upright
    result[rest] = np.exp(z[rest]) * special.exp1(z[rest])
    return result
