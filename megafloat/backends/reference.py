"""Plain NumPy and SciPy in float64: slow, and the standard that the other back ends are held to."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.backends import integrals
from megafloat.backends.base import Influence, Kernel
from megafloat.backends.depth_integrals import seabed_remainder
from megafloat.backends.host import HostBackend
from megafloat.mesh.hull import Surface
from megafloat.mesh.panels import Panels
from megafloat.mesh.sector import Sector

_PAIRS_AT_ONCE = 8192


class ReferenceBackend(HostBackend):
    name = "reference"
    description = "reference (NumPy, float64)"
    dtype: type[np.complexfloating[Any, Any]] = np.complex128
    tile_entries = 2**20
    fill_rate = 6e4
    flop_rate = 3e10

    def upload(self, sector: Sector) -> Sector:
        return sector

    def influence(self, geometry: Sector, kernel: Kernel) -> Influence:
        return _Integrals(geometry, kernel)


@dataclass(frozen=True, eq=False)
class _Integrals:
    sector: Sector
    kernel: Kernel

    def __call__(self, row: int, column: int, a: np.ndarray, s: np.ndarray | None) -> None:
        sector, kernel, columns = self.sector, self.kernel, slice(column, column + a.shape[2])
        panels, surface = sector.panels[columns], sector.surface[columns]
        factor = np.array([0, kernel.cushion, kernel.lid])[surface]
        afloat = (surface == Surface.CUSHION) & (panels.centroid[:, 2] == 0)  # in the free surface, D is −νS
        points = sector.panels.centroid[row : row + a.shape[1]]
        step = max(1, _PAIRS_AT_ONCE // max(1, len(panels)))
        for start in range(0, len(points) if len(panels) else 0, step):
            rows = slice(start, start + step)
            images = np.array([green(points[rows] * flip, panels, kernel) for flip in sector.flips])
            single, dipole = np.einsum("ci,ikrp->kcrp", sector.signs, images)
            dipole = np.where(afloat, -(kernel.nu if afloat.any() else 0) * single, dipole)
            a[:, rows] = np.where(surface == Surface.LID, 0, dipole) + factor * single
            if s is not None:
                s[:, rows] = single

    def among(self, panels: Integers) -> "_Integrals":
        return _Integrals(self.sector.reordered(panels), self.kernel)


def green(points: Floats, panels: Panels, kernel: Kernel) -> tuple[Complexes, Complexes]:
    """∫ G dS and ∫ ∂G/∂n dS, each (points, panels), by the rule in docs/theory.md."""
    above = points * [1, 1, -1]
    direct = np.array(integrals.rankine(panels.corners - points[:, None, None], panels.normal))
    image = np.array(integrals.rankine(panels.corners - above[:, None, None], panels.normal))
    total = direct + (-image if kernel.nu == np.inf else image) + 0j
    if 0 < kernel.nu < np.inf:
        total += _wave_part(above, panels, kernel.nu, image[0])
    if kernel.depth < np.inf:
        below = above - [0, 0, 2 * kernel.depth]
        total += integrals.rankine(panels.corners - below[:, None, None], panels.normal)
        value, gradient = seabed_remainder(points, panels.centroid, kernel.nu, kernel.depth)
        total += panels.area * np.array([value, np.sum(gradient * panels.normal, axis=-1)])
    single, dipole = -total / (4 * np.pi)
    return single, dipole


def _wave_part(above: Floats, panels: Panels, nu: float, image_single: Floats) -> Complexes:
    offset = panels.centroid - above[:, None]
    on_axis = np.hypot(offset[..., 0], offset[..., 1]) < 1e-6 * panels.radius
    offset[..., 0] += on_axis * 2e-6 * panels.radius
    apart, distance = np.hypot(offset[..., 0], offset[..., 1]), np.linalg.norm(offset, axis=-1)
    value, slope = integrals.deep_wave_term(nu * apart, -nu * offset[..., 2])
    normal, area, upward = panels.normal, panels.area, panels.normal[:, 2]
    outward = np.sum(offset[..., :2] * normal[:, :2], axis=-1) / apart
    single = area * value
    dipole = area * (nu * slope * outward + (nu * value + 1 / distance) * upward)

    fade = 1 / (1 + (nu * distance / 2) ** 4)
    taper = np.clip((64 - (distance / panels.radius) ** 2) / 48, 0, 1)
    missed_of_image = fade * upward * (image_single - area / distance)
    dipole += missed_of_image * (1 - taper)  # nearer in, the logarithm's normal derivative holds it
    i, j = near = np.nonzero(taper)
    exact = integrals.logarithm(panels.corners[j] - above[i, None], normal[j], area[j], panels.radius[j])
    missed = (fade * taper)[near] * (exact - area[j] * np.array(integrals.point_logarithm(offset[near], normal[j])))
    single[near] -= missed[0]
    dipole[near] -= missed[1] + nu * upward[j] * missed[0]
    return 2 * nu * np.array([single, dipole])
