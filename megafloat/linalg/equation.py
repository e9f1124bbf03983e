"""The integral equation on one sector: its geometry on the back end, and the diagonal of A."""

import numpy as np

from megafloat.backends.base import Backend, Kernel
from megafloat.linalg.operator import Entries
from megafloat.linalg.thin_walls import ROW_SCALE, ThinWallInfluence, side_points
from megafloat.mesh.hull import Surface, damping_of
from megafloat.mesh.sector import Sector


class Equation:
    """A point in the free surface has the water all round it, since its image counts too, so its diagonal is 1.

    On a damping lid ∂ψ/∂z = ν(1 + iε)ψ, and Green's identity keeps only νS times u = iεψ. With u as the unknown, the
    column is that of a lid, and the diagonal is 1/iε.
    """

    def __init__(self, backend: Backend, sector: Sector) -> None:
        self._backend, self._sector = backend, sector
        points = side_points(sector).reshape(-1, 3)
        self._geometry = backend.upload(sector.with_points(points))
        self._has_thin_walls = len(points) > 0
        diagonal = np.select(
            [sector.surface == Surface.LID, sector.surface == Surface.THIN, sector.panels.centroid[:, 2] == 0],
            [-1, ROW_SCALE, 1],
            0.5,
        ).astype(backend.dtype)
        damping = damping_of(sector.surface)
        diagonal[damping > 0] = -1j / damping[damping > 0]
        self._diagonal = backend.xp.asarray(diagonal)

    def entries(self, kernel: Kernel) -> Entries:
        influence = self._backend.influence(self._geometry, kernel)
        if self._has_thin_walls:
            influence = ThinWallInfluence.of(self._backend, self._sector, influence)
        return Entries(self._backend, influence, self._diagonal, self._sector.classes, kernel)
