"""The Green function and the panel integrals in float64, straight from their definitions.

Nothing here is shared with the compiled kernels, so that each can check the other.
"""

import numpy as np
from scipy import special

from megafloat.arrays import Complexes, Floats


def gauss(low: Floats | float, high: Floats | float, count: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre points and weights, along a new last axis."""
    points, weights = special.roots_legendre(count)
    half = np.asarray((high - low) / 2)[..., None]
    return np.asarray(low)[..., None] + half * (points + 1), half * weights


def rankine(corners: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """∫ 1/r dS and ∫ ∂(1/r)/∂n dS, for ``corners`` (..., 4, 3) measured from the field point.

    In the panel's own plane, to 1e-4 of its width, the second is its principal value.
    """
    a, b = corners, np.roll(corners, -1, axis=-2)
    length = np.linalg.norm(b - a, axis=-1)
    tangent = (b - a) / np.where(length > 0, length, 1)[..., None]
    across = np.sum(a * np.cross(tangent, normal[..., None, :]), axis=-1)
    height = -np.sum(corners.mean(axis=-2) * normal, axis=-1)
    clearance = np.abs(height)[..., None]
    off_line = np.hypot(across, clearance) + 1e-100

    def primitive(along: Floats) -> tuple[Floats, Floats]:
        turned = np.arctan2(across * along, off_line**2 + clearance * np.hypot(along, off_line))
        return across * np.arcsinh(along / off_line), turned

    start = np.sum(a * tangent, axis=-1)
    edges, solid = np.subtract(primitive(start + length), primitive(start)).sum(axis=-1)
    area = np.sum(across * length, axis=-1) / 2
    radius = np.linalg.norm(corners - corners.mean(axis=-2, keepdims=True), axis=-1).max(axis=-1)
    in_plane = np.abs(height) * radius < 1e-4 * area
    return edges - np.abs(height) * solid, np.where(in_plane, 0, np.sign(height) * solid)


def logarithm(corners: Floats, normal: Floats, area: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """∫ φ dS and ∫ ∂φ/∂n dS for φ = log(r + Z), with Z the depth below the point; ``corners`` is (pairs, 4, 3).

    Raising the point by ds adds ds/r to φ. So these are integrals of `rankine` up a vertical line, to a height from
    which the panel looks like a point.
    """
    scale, top = 2e-3 * radius, 100 * radius
    t, weights = gauss(0.0, float(np.arcsinh(100 / 2e-3)), 24)
    single, dipole = np.zeros((2, len(corners)))
    for height, step in zip(np.sinh(t), np.cosh(t) * weights, strict=True):
        s, d = rankine(corners - np.outer(scale * height, [0, 0, 1])[:, None], normal)
        single -= scale * step * s
        dipole -= scale * step * d
    value, slope = point_logarithm(corners.mean(axis=1) - np.outer(top, [0, 0, 1]), normal)
    return single + area * value, dipole + area * slope


def point_logarithm(offset: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """φ and ∂φ/∂n at ``offset`` (..., 3) from the point."""
    r = np.linalg.norm(offset, axis=-1)
    total = r - offset[..., 2]
    return np.log(total), (np.sum(offset * normal, axis=-1) / r - normal[..., 2]) / total


def deep_wave_term(x: Floats, y: Floats) -> tuple[Complexes, Complexes]:
    """W = ∫ exp(−kY) J0(kX) / (k − 1) dk, passing under the pole, and ∂W/∂X, for X > 0 and Y ≥ 0.

    On the free surface W is −(π/2)(H0 + Y0) + iπ J0, with Struve's H0. Below it ∂W/∂Y + W = −1/√(X² + Y²), which is
    integrated in Y with t = X sinh u.
    """
    decay, d = np.exp(-y), np.hypot(x, y)
    value = decay * (-np.pi / 2 * (_struve(0, x) + special.y0(x)) - np.arcsinh(y / x) + 1j * np.pi * special.j0(x))
    slope = decay * (np.pi / 2 * (_struve(1, x) + special.y1(x)) - 1 + y / (x * d) - 1j * np.pi * special.j1(x))
    cuts = np.arcsinh(np.array([0 * y, np.maximum(y - 25, np.minimum(y / 2, 1)), y]) / x)
    for low, high in (cuts[:2], cuts[1:]):
        u, weights = gauss(low, high, 20)
        sinh = np.sinh(u)
        t = x[..., None] * sinh
        growth = -weights * np.exp(t - y[..., None]) * np.expm1(-t)
        value -= growth.sum(axis=-1)
        slope += (growth / (1 + sinh**2)).sum(axis=-1) / x
    return value, slope


def _struve(order: int, x: Floats) -> Floats:
    """Struve's function by its integrals; SciPy's own is slow, and gives NaN near some of its zeros."""
    result = np.empty_like(x)
    small = x < 12
    theta, weights = gauss(0.0, np.pi / 2, 20)
    low, high = x[small], x[~small]
    result[small] = (
        2 / np.pi * low**order * (np.sin(np.outer(low, np.cos(theta))) @ (weights * np.sin(theta) ** (2 * order)))
    )
    t, weights = special.roots_laguerre(14)
    tail = (1 + np.outer(1 / high, t) ** 2) ** (order - 0.5) @ weights
    result[~small] = special.yn(order, high) + 2 / np.pi * high ** (order - 1.0) * tail
    return result
