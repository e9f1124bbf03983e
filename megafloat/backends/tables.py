"""The float32 tables that the compiled kernels read, in the order of ``kernels/layout.hpp``."""

import numpy as np

from megafloat.arrays import Floats
from megafloat.backends.base import Kernel
from megafloat.mesh.panels import Panels
from megafloat.mesh.sector import Sector

PADDING = 64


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


def settings_table(kernel: Kernel) -> Floats:
    waves = 0 < kernel.nu < np.inf
    nu = kernel.nu if waves else 0.0
    turns = nu / (2 * np.pi)
    high = float(np.float32(turns))
    image_sign = -1 if kernel.nu == np.inf else 1
    values = [nu, 1 / nu if waves else 0, high, turns - high, image_sign]
    return np.array([*values, kernel.cushion.real, kernel.cushion.imag, kernel.lid], np.float32)
