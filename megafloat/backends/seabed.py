"""What the compiled kernels need for one frequency in finite depth. ``kernels/finite_depth.hpp`` uses it.

With Z = −(z + ζ), v = z − ζ, q = (k + ν)/(k − ν) and f = q / (1 − q exp(−2kh)), the sea bed adds to the deep-water
−4πG the source's image in it, and the remainder

    ∫ f [q exp(−k(2h + Z)) + exp(−k(4h − Z))] J0(kR) dk  +  ∫ f [exp(−k(2h − v)) + exp(−k(2h + v))] J0(kR) dk.

For R < h the first integral is fitted by a polynomial in R² and Z, and the second by one in R² and v².
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from megafloat.arrays import Complexes, Floats
from megafloat.sea.water import evanescent_wavenumbers, wavenumber

EVANESCENT_MODES = 4
FIT_TERMS = 16
_NODES = chebyshev.chebpts1(FIT_TERMS + 2)


def propagating_mode(nu: float, depth: float) -> tuple[float, float]:
    """Its wavenumber, and the factor on iπ H0(kR) (exp(kz) + exp(−k(z + 2h))) (exp(kζ) + exp(−k(ζ + 2h)))."""
    if nu == np.inf:
        return 0.0, 0.0
    k = wavenumber(nu, depth)
    e = np.exp(-2 * k * depth)
    return k, 2 * k**2 / (4 * e * k**2 * depth + nu * (1 + e) ** 2)


def evanescent_modes(nu: float, depth: float) -> Floats:
    """For each: k, 1/k, and the factor on K0(kR) cos k(z + h) cos k(ζ + h)."""
    k = evanescent_wavenumbers(nu, depth, EVANESCENT_MODES)
    return np.column_stack([k, 1 / k, 4 / (depth + np.sin(2 * k * depth) / (2 * k))]).ravel()


def remainder_fits(nu: float, depth: float, span: float, draft: float) -> Floats:
    """The three scales that bring R², Z and v² to [0, 2], and the two fits, for a mesh of this span and draft."""
    # Each range is at least half the largest, so that the fit's error does not grow in its derivatives.
    size = min(max(span, draft), depth)
    reach, drop = min(max(span, size / 2), depth), max(draft, size / 2)
    share = (_NODES + 1) / 2

    # The trapezoidal rule in log k, along a ray under the real poles and above the imaginary ones.
    step, lowest = 0.14, 1e-8 * min(wavenumber(nu, depth), 1 / depth)
    k = np.exp(np.arange(np.log(lowest), np.log(45 / depth), step) - 1j * np.pi / 8)[:, None]
    q = -1 if nu == np.inf else (k + nu) / (k - nu)
    bessel = (step * k * q / (1 - q * np.exp(-2 * k * depth)) * special.jv(0, k * reach * np.sqrt(share))).T
    z, v = 2 * drop * share, drop * np.sqrt(share)
    by_sum = bessel @ (q * np.exp(-k * (2 * depth + z)) + np.exp(-k * (4 * depth - z)))
    by_difference = bessel @ (np.exp(-k * (2 * depth - v)) + np.exp(-k * (2 * depth + v)))
    fits = (_polynomial(values, 1e-5 / size) for values in (by_sum, by_difference))
    return np.concatenate([[2 / reach**2, 1 / drop, 2 / drop**2], *fits])


@cache
def _transforms() -> tuple[Floats, Floats]:
    """From values at the nodes to Chebyshev coefficients, and from those to the coefficients of powers."""
    powers = np.zeros((FIT_TERMS, FIT_TERMS))
    for n in range(FIT_TERMS):
        powers[: n + 1, n] = chebyshev.cheb2poly(np.eye(n + 1)[n])
    return np.linalg.pinv(chebyshev.chebvander(_NODES, FIT_TERMS - 1)), powers


def _polynomial(values: Complexes, tolerance: float) -> Floats:
    """With as few terms as keep its slopes within the tolerance."""
    analyse, powers = _transforms()
    series, order = analyse @ values @ analyse.T, np.arange(FIT_TERMS)
    needed = np.abs(series) * (1 + np.add.outer(order**2, order**2)) > tolerance
    rows, columns = (int(index.max(initial=0)) + 1 for index in np.nonzero(needed))
    terms = (powers[:rows, :rows] @ series[:rows, :columns] @ powers[:columns, :columns].T)[::-1, ::-1]
    pairs = np.stack([terms.real, terms.imag], axis=2).ravel()
    return np.concatenate([[rows, columns], pairs, np.zeros(2 * FIT_TERMS**2 - len(pairs))])
