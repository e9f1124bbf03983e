"""The Green function in finite depth, against direct quadrature of John's integral."""

import numpy as np
import pytest
from scipy import special
from support import green_errors

from megafloat.backends.base import Kernel
from megafloat.backends.cpu import CpuBackend
from megafloat.backends.depth_integrals import seabed_remainder
from megafloat.backends.integrals import deep_wave_term, gauss
from megafloat.sea.water import Water, evanescent_wavenumbers

H = 30.0
KH = [0.01, 0.1, 0.5, 1, 2, 3, 5, 8, 15, 40, 100, np.inf]


def sources_at(point, source):
    """1/r + 1/r2, and their gradient."""
    offsets = [source - point, source - point * [1, 1, -1] + [0, 0, 2 * H]]
    distances = [np.linalg.norm(offset, axis=-1, keepdims=True) for offset in offsets]
    return sum(1 / r[..., 0] for r in distances), -sum(v / r**3 for v, r in zip(offsets, distances, strict=True))


def by_quadrature(point, source, k0):
    """G and its gradient, along a path that dips under the pole and then follows the real axis."""
    nu, offset = k0 * np.tanh(k0 * H), source - point
    r, z, zeta = np.hypot(*offset[:2]), point[2], source[2]
    end, pole = 40 / -(z + zeta), min(k0, 1 / H)
    dip = min(pole / 2, 1 / r)
    edges = np.unique(
        np.concatenate(
            [np.arange(0, end, min(1 / r, 1 / H)), np.arange(0, 4 * pole, dip / 2), np.geomspace(pole, 1 / H, 20)]
        )
    )
    t, dt = (part.ravel() for part in gauss(edges[:-1], edges[1:], 8))
    depth = min(1 / r, 1 / H)
    k, dk = t - 1j * depth * t / (t + depth), dt * (1 - 1j * depth**2 / (t + depth) ** 2)
    ratio = -1 / (1 + np.exp(-2 * k * H)) if k0 == np.inf else (k + nu) / (k - nu - (k + nu) * np.exp(-2 * k * H))
    weight = dk * ratio * (np.exp(k * z) + np.exp(-k * (z + 2 * H)))
    up, down, j0 = np.exp(k * zeta), np.exp(-k * (zeta + 2 * H)), special.jv(0, k * r)
    radial = -(k * (up + down) * special.jv(1, k * r)) @ weight
    g, gradient = sources_at(point, source)
    gradient = gradient + np.array([*(radial * offset[:2] / r), (k * (up - down) * j0) @ weight])
    return -(g + ((up + down) * j0) @ weight) / (4 * np.pi), -gradient / (4 * np.pi)


def by_reference(point, sources, nu):
    g, gradient = sources_at(point, sources)
    (rest,), (rest_gradient,) = seabed_remainder(point[None], sources, nu, H)
    image = sources - point * [1, 1, -1]
    r, apart, sign = np.linalg.norm(image, axis=1), np.hypot(*image.T[:2]), -1 if nu == np.inf else 1
    g, gradient = g + rest + sign / r, gradient + rest_gradient - sign * image / r[:, None] ** 3
    if nu < np.inf:
        w, slope = deep_wave_term(nu * apart, -nu * image[:, 2])
        g += 2 * nu * w
        gradient += 2 * nu * np.column_stack([(nu * slope / apart)[:, None] * image[:, :2], nu * w + 1 / r])
    return -g / (4 * np.pi), -gradient / (4 * np.pi)


def scattered(rng, reach, deepest):
    bearing = rng.uniform(0, 2 * np.pi, len(reach))
    return H * np.column_stack(
        [reach * np.cos(bearing), reach * np.sin(bearing), -deepest * rng.uniform(0.01, 0.999, len(reach))]
    )


@pytest.mark.parametrize("kh", KH)
def test_both_back_ends_match_quadrature(kh):
    rng, nu = np.random.default_rng(5), kh / H * np.tanh(kh)
    for z in (-0.1 * H, -0.95 * H):
        point, sources = (
            np.array([0, 0, z]),
            scattered(rng, np.array([0.01, 0.2, 0.49, 0.51, 0.99, 1.01, 1.7, 4, 9]), 1),
        )
        g, gradient = map(np.array, zip(*(by_quadrature(point, source, kh / H) for source in sources), strict=True))
        assert max(green_errors(CpuBackend(), point, sources, Kernel(nu, depth=H), g, gradient)) < 1e-4
        ours = by_reference(point, sources, nu)
        assert np.abs(ours[0] - g).max() * H < 1e-7
        assert np.abs(ours[1] - gradient).max() * H**2 < 1e-6


@pytest.mark.parametrize("kh", KH)
@pytest.mark.parametrize(("span", "deepest"), [(0.02, 0.02), (0.1, 1), (2, 0.05), (2, 1), (60, 0.7)])
def test_the_fits_hold_for_meshes_of_any_size(kh, span, deepest):
    rng, nu = np.random.default_rng(6), kh / H * np.tanh(kh)
    sources = scattered(rng, min(span, 1000 / min(kh, 100)) * rng.uniform(0.01, 1, 150) ** 2, deepest)
    for z in (0.01, 0.98):
        point = np.array([0, 0, -z * deepest * H])
        assert (
            max(green_errors(CpuBackend(), point, sources, Kernel(nu, depth=H), *by_reference(point, sources, nu)))
            < 1e-4
        )


@pytest.mark.parametrize("omega", [1e-4, 0.3, 1, 2.5, 9])
def test_wavenumbers_solve_the_dispersion_relation(omega):
    water, nu = Water(depth=H), omega**2 / 9.81
    assert water.frequency(water.wavenumber(omega)) == pytest.approx(omega, rel=1e-12)
    k = evanescent_wavenumbers(nu, H, 5)
    assert k * np.tan(k * H) == pytest.approx(np.full(5, -nu), rel=1e-9, abs=1e-14)
