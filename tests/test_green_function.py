"""The kernels against direct quadrature of the defining integrals."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import special
from support import green_errors, matrices

from megafloat import _native
from megafloat.backends.base import Kernel
from megafloat.backends.cpu import CpuBackend
from megafloat.backends.integrals import deep_wave_term, gauss
from megafloat.backends.reference import ReferenceBackend
from megafloat.mesh.box import Box, mesh_box
from megafloat.mesh.cushions import Cushion
from megafloat.mesh.panels import Panels, join, rectangle

SETS = _native.instruction_sets()


def wave_term_by_quadrature(x, y):
    """∫ exp(−kY) J0(kX) / (k − 1) dk under the pole, and its derivative in X, along a path in the complex plane.

    Beyond k = 2 the two Hankel functions that make up J each follow their own line of steepest descent.
    """
    dip, d = min(0.5, 1 / x), np.hypot(x, y)
    corners = [0, dip - 1j * dip, 2 - dip - 1j * dip, 2]
    total = np.zeros(2, complex)
    for start, stop in pairwise(corners):
        edges = np.linspace(0, 1, int(abs(stop - start) * (d + 4)) + 2)
        t, w = (part.ravel() for part in gauss(edges[:-1], edges[1:], 10))
        k = start + (stop - start) * t
        total += (
            (stop - start)
            * np.array([special.jv(0, k * x), -k * special.jv(1, k * x)])
            @ (w * np.exp(-k * y) / (k - 1))
        )
    edges = np.concatenate([[0], np.geomspace(min(0.1, 0.1 / d), 40 / d, 40)])
    t, w = (part.ravel() for part in gauss(edges[:-1], edges[1:], 10))
    for hankel, direction in ((special.hankel1, (y + 1j * x) / d), (special.hankel2, (y - 1j * x) / d)):
        k = 2 + direction * t
        total += direction / 2 * np.array([hankel(0, k * x), -k * hankel(1, k * x)]) @ (w * np.exp(-k * y) / (k - 1))
    return total


def point_green(point, sources, nu, wave_term):
    """G and its gradient with respect to the source."""
    direct, image = sources - point, sources - point * [1, 1, -1]
    r, r_image, apart = (np.linalg.norm(v, axis=-1) for v in (direct, image, direct[..., :2]))
    w, slope = wave_term(nu * apart, -nu * image[..., 2])
    g = 1 / r + 1 / r_image + 2 * nu * w
    gradient = -direct / r[..., None] ** 3 - image / r_image[..., None] ** 3 + 0j
    gradient[..., :2] += (2 * nu**2 * slope / apart)[..., None] * direct[..., :2]
    gradient[..., 2] += 2 * nu * (nu * w + 1 / r_image)
    return -g / (4 * np.pi), -gradient / (4 * np.pi)


@pytest.fixture(scope="module")
def quarter_plane():
    """Points all over the (X, Y) plane, and on both sides of each border between the kernel's regions."""
    rng = np.random.default_rng(1)
    x = np.concatenate(
        [10 ** rng.uniform(-3, 3, 150), rng.uniform(0, 45, 80), [1000, 1000], np.repeat([3.999, 4.001], 8)]
    )
    y = np.concatenate(
        [
            10 ** rng.uniform(-3, 2, 150),
            rng.uniform(0, 45, 80),
            [0.002, 3],
            [0.01, 2, 3.999, 4.001, 6, 12, 39.8, 40.1] * 2,
        ]
    )
    return x, y, np.array([wave_term_by_quadrature(*pair) for pair in zip(x, y, strict=True)]).T


def test_reference_wave_term_matches_quadrature(quarter_plane):
    x, y, (value, slope) = quarter_plane
    ours, d = deep_wave_term(x, y), np.hypot(x, y)
    assert np.all(np.abs(ours[0] - value) < 1e-6 * np.maximum(np.abs(value), 1 / d))
    assert np.all(np.abs(ours[1] - slope) < 1e-6 * np.maximum(np.abs(slope), 1 / d**2))


def probe_errors(backend, point, sources, nu, wave_term):
    return green_errors(backend, point, sources, Kernel(nu), *point_green(point, sources, nu, wave_term))


@pytest.mark.parametrize("instruction_set", SETS)
def test_green_function_and_gradient_match_quadrature(quarter_plane, instruction_set):
    x, y, exact = quarter_plane
    nu, point = 0.37, np.array([1900.3, -61.7, -1e-3])
    bearing = np.random.default_rng(2).uniform(0, 2 * np.pi, len(x))
    sources = point * [1, 1, -1] + np.column_stack([x * np.cos(bearing), x * np.sin(bearing), -y]) / nu
    assert max(probe_errors(CpuBackend(1, instruction_set), point, sources, nu, lambda *_: exact)) < 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_green_function_matches_the_reference_everywhere(seed):
    rng = np.random.default_rng(seed)
    nu, count = 10 ** rng.uniform(-2, 0), 700
    point = np.array([*rng.uniform(-2000, 2000, 2), -(10 ** rng.uniform(-2, 1)) / nu])
    reach = np.concatenate([10 ** rng.uniform(-2, 3, count // 2), rng.uniform(0, 8, count // 2)]) / nu
    bearing, depth = rng.uniform(0, 2 * np.pi, count), 10 ** rng.uniform(-2, 1.7, count) / nu
    sources = point * [1, 1, 0] + np.column_stack([reach * np.cos(bearing), reach * np.sin(bearing), -depth])
    assert max(probe_errors(CpuBackend(), point, sources, nu, deep_wave_term)) < 1e-4


def integrate(panel, point, nu):
    """Over triangles that meet under the point, graded towards it. The weights vanish there like the distance."""
    corners, normal = panel.corners[0], panel.normal[0]
    foot = point - normal * ((point - corners[0]) @ normal)
    sides = np.cross(corners - foot, np.roll(corners, -1, axis=0) - foot) @ normal
    foot = foot if np.all(sides >= 0) else panel.centroid[0]
    u, wu = (part.ravel() for part in gauss(np.array([0, 0.03, 0.2, 0.6]), np.array([0.03, 0.2, 0.6, 1]), 8))
    v, wv = (part.ravel() for part in gauss(np.linspace(0, 1, 9)[:-1], np.linspace(0, 1, 9)[1:], 8))
    total = np.zeros(2, complex)
    for a, b in zip(corners - foot, np.roll(corners, -1, axis=0) - foot, strict=True):
        if abs(area := np.cross(a, b) @ normal) > 0:
            sources = foot + u[:, None, None] * (a + v[:, None] * (b - a)) + [1e-9, 0, 0]
            g, gradient = point_green(point, sources, nu, deep_wave_term)
            total += area * np.array([g, (gradient * normal).sum(axis=-1)]) @ wv @ (wu * u)
    return total


@pytest.mark.parametrize("backend", [CpuBackend(), ReferenceBackend()], ids=lambda backend: backend.name)
def test_touching_panels_match_quadrature(backend):
    """A corner at the waterline: two walls, a sloping triangle, a lid and a bottom, each seen from all the others."""
    edge, down = np.array([0.0, 1.0]), np.array([-0.5, 0.0])
    triangle = Panels(np.array([[[0, 0, -0.5], [0, 1, -0.5], [-0.7, 0.4, -0.1], [-0.7, 0.4, -0.1]]]))
    parts = [rectangle(0, 0, -1, edge, down), rectangle(1, 0, -1, edge, down), rectangle(2, -0.5, -1, edge, edge)]
    parts += [triangle, rectangle(2, 0, -1, edge, edge), rectangle(2, 0, -1, edge + 1, edge)]
    panels, nu = join(parts), 0.004
    a, s = (matrix[0] for matrix in matrices(backend, panels, Kernel(nu)))
    for i, j in np.ndindex(a.shape):
        single, dipole = integrate(parts[j], panels.centroid[i], nu)
        assert abs(s[i, j] - single) < 1e-4 * abs(single)
        assert i == j or abs(a[i, j] - dipole) < 1e-4 * max(abs(dipole), abs(single) / panels.radius[j])


@pytest.mark.parametrize(
    ("nu", "depth"), [(0, np.inf), (0.05, np.inf), (0.6, np.inf), (np.inf, np.inf), (0.05, 7), (np.inf, 12)]
)
def test_matrices_match_the_reference(nu, depth):
    panels, surface = mesh_box(Box(60, 20, 6), 12, [Cushion((-27, 27), (-7, 7), 2, 4)]).boundary(with_lid=nu < np.inf)
    kernel = Kernel(nu, 0.3 + 0.1j, 0.2, depth)
    standard = matrices(ReferenceBackend(), panels, kernel, surface, symmetry=True)
    for instruction_set in SETS:
        ours = matrices(CpuBackend(2, instruction_set), panels, kernel, surface, symmetry=True)
        for matrix, exact in zip(ours, standard, strict=True):
            assert np.abs(matrix - exact).max() < 3e-5 * np.abs(exact).max(), instruction_set


def test_a_closed_surface_subtends_the_whole_sphere():
    """Gauss: with its mirror image the hull is closed, so each row of D sums to one, even with slivers 2 km away."""
    panels = mesh_box(Box(3800, 160, 20), 40, [Cushion((-1899, 1899), (-79, 79), 3.72, 20)]).panels
    a, _ = matrices(CpuBackend(), panels, Kernel(0.0), symmetry=True)
    assert np.abs(0.5 + a[0].sum(axis=1) - 1).max() < 1e-4


def test_the_binding_refuses_a_block_outside_the_mesh():
    from megafloat.mesh.sector import find_sector

    backend, panels = CpuBackend(), mesh_box(Box(2, 2, 1), 1).panels
    fill = backend.influence(backend.upload(find_sector(panels, np.zeros(len(panels), int), False)), Kernel(1.0))
    with pytest.raises(ValueError, match="outside"):
        fill(0, 10**6, np.empty((1, 4, 4), np.complex64), None)
