"""Finite depth for the reference back end, from John's (1950) integral and from his series of eigenfunctions."""

from itertools import pairwise

import numpy as np
from scipy import special

from megafloat.arrays import Complexes, Floats
from megafloat.backends.integrals import deep_wave_term, gauss
from megafloat.sea.water import evanescent_wavenumbers, wavenumber


def seabed_remainder(points: Floats, sources: Floats, nu: float, depth: float) -> tuple[Complexes, Complexes]:
    """−4πG, less its deep-water form and the image in the sea bed; and the gradient of that at the source.

    The shapes are (points, sources) and (points, sources, 3).
    """
    offset = sources[:, :2] - points[:, None, :2]
    apart = np.linalg.norm(offset, axis=-1)
    far = apart > depth / 2
    fields = _by_integral(np.where(far, 0, apart), points[:, 2], sources[:, 2], nu, depth)
    i, j = np.nonzero(far)
    fields[:, far] = _by_series(apart[far], points[i, 2], sources[j, 2], nu, depth)
    value, radial, vertical = fields
    return value, np.concatenate([radial[..., None] * offset, vertical[..., None]], axis=-1)


def _by_integral(apart: Floats, z: Floats, zeta: Floats, nu: float, h: float) -> Complexes:
    """The value, (∂/∂R)/R and ∂/∂ζ. J0 is expanded in powers of R, so that each term is a product of matrices."""
    edges = np.concatenate([[0], np.geomspace(0.1 * min(nu * h, 1), 90, 40)])
    t, weights = np.concatenate([gauss(low, high, 8) for low, high in pairwise(edges)], axis=1)
    k, dk = (values * np.exp(-0.5j) / h for values in (t, weights))
    deep = -1 if nu == np.inf else (k + nu) / (k - nu)
    whole = dk * deep / (1 - deep * np.exp(-2 * k * h))

    # The integrand is whole·(up + down)(up′ + down′), less deep·up·up′.
    up, up_source = np.exp(np.outer(z, k)), np.exp(np.outer(zeta, k))
    down, down_source = np.exp(-np.outer(z + 2 * h, k)), np.exp(-np.outer(zeta + 2 * h, k))
    left = np.hstack([whole * (down + deep * np.exp(-2 * k * h) * up), whole * (up + down)])
    right, rising = np.hstack([up_source, down_source]), np.hstack([k * up_source, -k * down_source])

    fields, square = np.zeros((3, *apart.shape), complex), (apart / h) ** 2
    for m in range(16):
        term = left * np.tile(-((k * h / 2) ** 2), 2) ** m / special.factorial(m) ** 2
        moment = term @ right.T
        fields += [moment * square**m, moment * 2 * m / h**2 * square ** max(m - 1, 0), term @ rising.T * square**m]
    return fields


def _by_series(r: Floats, z: Floats, zeta: Floats, nu: float, h: float) -> Complexes:
    fields = np.zeros((3, len(r)), complex)
    for k in evanescent_wavenumbers(nu, h, 14):
        size = 4 * np.cos(k * (z + h)) / (h if nu == np.inf else h - nu / (k**2 + nu**2))
        shape, slope = np.cos(k * (zeta + h)), -k * np.sin(k * (zeta + h))
        fields += size * np.array(
            [shape * special.k0(k * r), -k / r * shape * special.k1(k * r), slope * special.k0(k * r)]
        )

    # Less the source, its two images, and the deep-water wave term.
    for strength, rise in ((1, zeta - z), (-1 if nu == np.inf else 1, zeta + z), (1, zeta + z + 2 * h)):
        distance = np.hypot(r, rise)
        fields -= strength * np.array([1 / distance, -(distance**-3), -rise * distance**-3])
    if nu < np.inf:
        value, slope = deep_wave_term(nu * r, -nu * (z + zeta))
        fields -= 2 * nu * np.array([value, nu * slope / r, nu * value + 1 / np.hypot(r, z + zeta)])

        k = wavenumber(nu, h)

        def over_cosh(height: Floats, sign: int) -> Floats:
            """cosh or sinh of k(height + h), over cosh kh."""
            return (np.exp(k * height) + sign * np.exp(-k * (height + 2 * h))) / (1 + np.exp(-2 * k * h))

        size = 2j * np.pi * k**2 / (nu + k**2 * h * (1 - np.tanh(k * h) ** 2)) * over_cosh(z, 1)
        h0, h1, shape = special.hankel1(0, k * r), special.hankel1(1, k * r), over_cosh(zeta, 1)
        fields += size * np.array([shape * h0, -k / r * shape * h1, k * over_cosh(zeta, -1) * h0])
    return fields
