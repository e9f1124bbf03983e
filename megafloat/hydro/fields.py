"""What follows from the potentials: values on the hull's panels, sums over them, and the waves on the open water."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from megafloat.arrays import Array, Complexes, Floats, Integers
from megafloat.backends.base import Backend
from megafloat.hydro.potentials import Potentials
from megafloat.linalg.operator import Entries
from megafloat.mesh.sector import Sector


@dataclass(frozen=True, eq=False)
class HullField:
    """A value on every panel for each problem, held as its parts in the symmetry classes.

    The parts stay on the back end. Only what is taken from them comes to the host.
    """

    backend: Backend
    sector: Sector
    width: int
    columns: list[Integers]
    parts: list[Array]
    """As in `Potentials`."""

    def weighted(self, weights: Sequence[Any]) -> Complexes:
        """Sums (rows, problems), with the back end's sparse ``weights`` (rows, the sector's panels) for each class."""
        sums = (own @ part for own, part in zip(weights, self.parts, strict=True))
        return self.added(sums, weights[0].shape[0], complex)

    def at(self, panels: Integers) -> Complexes:
        """(panels, problems)."""
        xp = self.backend.xp
        image, place = np.divmod(self.sector.images.argsort(axis=None)[panels], len(self.sector))
        signs, rows = xp.asarray(self.sector.signs[:, image, None].astype(np.float32)), xp.asarray(place)
        values = (own * part[rows] for own, part in zip(signs, self.parts, strict=True))
        return self.added(values, len(panels), self.backend.dtype)

    def added(self, by_class: Iterable[Array], rows: int, dtype: type) -> Complexes:
        """(rows, problems) on the host, from a term (rows, the class's own problems) for each class."""
        xp = self.backend.xp
        total = xp.zeros((rows, self.width), dtype)
        for columns, term in zip(self.columns, by_class, strict=True):
            total[:, xp.asarray(columns)] += term
        return self.backend.to_host(total)


def on_hull(potentials: Potentials) -> tuple[HullField, HullField]:
    """ψ and its normal derivative. That is b on the wetted hull, and b − (ω²/g′) ψ = −ζ under a cushion.

    On a thin wall ψ is the jump across it, and the normal derivatives of the two sides cancel. On a damping lid
    the unknown is u = iεψ. It sends out the waves of a source −νu, as a panel with ψ = u and ∂ψ/∂n = −2νu does.
    """
    solver = potentials.solver
    derivatives = []
    for psi, b in zip(potentials.psi, potentials.sources, strict=True):
        derivative = solver.backend.xp.zeros_like(psi)
        derivative[:, : b.shape[1]] = b
        if len(solver.thin):
            derivative[solver.thin] = 0
        derivative[solver.cushions] -= complex(potentials.kernel.cushion) * psi[solver.cushions]
        if len(solver.damped):
            derivative[solver.damped] = -2 * float(potentials.kernel.lid) * psi[solver.damped]
        derivatives.append(derivative)
    layout = solver.backend, solver.sector, potentials.width, potentials.columns
    return HullField(*layout, potentials.psi), HullField(*layout, derivatives)


def scattered(potentials: Potentials, plan: Floats) -> Complexes:
    """ψ − ψ0 = S b − A ψ in the water, (points, problems). ``plan`` is (points, 3), or (points, 2) on the surface."""
    solver = potentials.solver
    backend, sector = solver.backend, solver.sector
    # A point's images need the same rows, with each class's own sign.
    points = np.pad(plan, ((0, 0), (0, 3 - plan.shape[1]))) - sector.origin
    image = (np.sign(points) @ sector.flips.T).argmax(axis=1)
    folded, which = np.unique(np.round(points * sector.flips[image], 9), axis=0, return_inverse=True)
    geometry = backend.upload(sector.with_points(folded))
    influence = backend.influence(geometry, potentials.kernel)
    entries = Entries(backend, influence, np.empty(0), sector.classes, potentials.kernel)
    sources = [b.copy() for b in potentials.sources]
    for b in sources:
        b[solver.thin] = 0

    def in_tile(tile: slice) -> list[Complexes]:
        a = entries.empty(tile.stop - tile.start, len(sector))
        s = entries.empty(tile.stop - tile.start, len(sector))
        entries.influence(tile.start, 0, a, s)
        parts = []
        for c, (b, psi) in enumerate(zip(sources, potentials.psi, strict=True)):
            part = -backend.product(a[c], psi)
            part[:, : b.shape[1]] += backend.product(s[c], b)
            parts.append(backend.to_host(part))
        return parts

    rows = slice(len(sector), len(sector) + len(folded))
    tiles = backend.each(in_tile, list(entries.tiles(rows, len(sector))))
    total = np.zeros((len(plan), potentials.width), backend.dtype)
    for c, columns in enumerate(potentials.columns):
        total[:, columns] += sector.signs[c, image, None] * np.vstack([tile[c] for tile in tiles])[which]
    return total
