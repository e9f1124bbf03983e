"""The float32 tables that the compiled kernels read, in the order of ``kernels/layout.hpp``."""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Array, Floats
from megafloat.backends import seabed
from megafloat.backends.base import Kernel
from megafloat.mesh.panels import Panels
from megafloat.mesh.sector import Sector

PADDING = 64
_SETTINGS = 17 + 3 * seabed.EVANESCENT_MODES + 2 * (2 + 2 * seabed.FIT_TERMS**2)


def _principal_axes(panels: Panels) -> tuple[Floats, Floats]:
    """The two principal axes of each panel, each as long as its radius of gyration."""
    points, weights = panels.quadrature
    offsets = points - panels.centroid[:, None]
    squares, axes = np.linalg.eigh(np.einsum("pq,pqi,pqj->pij", weights / panels.area[:, None], offsets, offsets))
    scaled = axes * np.sqrt(np.maximum(squares, 0))[:, None]
    return scaled[..., 2], scaled[..., 1]


def panel_table(sector: Sector) -> Floats:
    """One row for each field and one column for each panel, padded with copies of the last."""
    panels = sector.panels
    plan = panels.centroid[:, :2]
    # On this grid the sum or the difference of two coordinates needs at most 24 bits.
    grid = 2.0 ** (np.ceil(np.log2(np.abs(panels.bounds[:, :2]).max())) - 23)
    high = np.round(plan / grid) * grid
    low = plan - high
    u, v = _principal_axes(panels)
    fields = np.column_stack(
        [
            *(high[:, 0], low[:, 0], high[:, 1], low[:, 1], panels.centroid[:, 2]),
            *(panels.area, panels.radius**2, sector.surface, panels.normal),
            *(u, v, np.sum(u * u + v * v, axis=1)),
            (panels.corners - panels.centroid[:, None]).reshape(-1, 12),
        ]
    )
    # An odd number of cache lines to a row keeps the rows out of each other's cache sets.
    lines = -(-(len(panels) + PADDING) // 16) | 1
    return np.ascontiguousarray(np.pad(fields, ((0, 16 * lines - len(panels)), (0, 0)), "edge").T, np.float32)


@dataclass(frozen=True, eq=False)
class Geometry:
    table: Array
    sector: Sector


def _wavenumber_fields(k: float) -> list[float]:
    high = float(np.float32(k / (2 * np.pi)))
    return [k, 1 / k if k else 0, high, k / (2 * np.pi) - high]


def settings_table(kernel: Kernel, sector: Sector) -> Floats:
    nu, depth = kernel.nu, kernel.depth
    values = [*_wavenumber_fields(0 if nu == np.inf else nu), -1 if nu == np.inf else 1]
    values += [kernel.cushion.real, kernel.cushion.imag, kernel.lid]
    if depth < np.inf:
        k, amplitude = seabed.propagating_mode(nu, depth)
        reach = np.abs(sector.panels.bounds).max(axis=0)  # the sector's origin is the middle of the whole mesh
        values += [depth, *_wavenumber_fields(k), amplitude, *seabed.evanescent_modes(nu, depth)]
        values += [*seabed.remainder_fits(nu, depth, 2 * np.hypot(*reach[:2]), reach[2])]
    return np.pad(np.array(values, np.float32), (0, _SETTINGS - len(values)))
