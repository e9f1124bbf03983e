"""The array operator's preconditioner: a direct solve in which the cells meet only through a few of their panels.

With D the cells' own blocks, A ≈ D + L T R. L and R are interpolative decompositions of a cell's rows and columns, the
same for all cells of a kind, and T is the rest of A at the panels that they keep. By Woodbury's identity

    A⁻¹ f ≈ u − D⁻¹ L z,    where u = D⁻¹ f,    (I + T R D⁻¹ L) z = T R u.

That holds every wave that crosses the array and every gap's resonance, so GMRES needs only a few steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from megafloat.arrays import Array, Complexes, Floats, Integers
from megafloat.backends.base import Backend
from megafloat.linalg.cell_product import CellProduct
from megafloat.linalg.cells import CellKind, Cells
from megafloat.linalg.operator import Entries, scattered_among
from megafloat.linalg.small_matrices import pivoted_cholesky
from megafloat.mesh.hull import damping_of

SAMPLED_BLOCKS = 12
_TOLERANCE = 2e-3
"""Of the decompositions. Gram matrices in single precision resolve little more."""


def kept_panels(kind: CellKind, cells: Cells, rank: int) -> int:
    """The most that a cell of this kind keeps. ``rank`` is for one that has the whole template."""
    return min(kind.width, int(np.ceil(rank * np.sqrt(kind.width / len(cells.template)))))


@dataclass(frozen=True, eq=False)
class _Reduced:
    """One kind of cell. The lists go by symmetry class."""

    kind: CellKind
    rows: Integers
    columns: Integers
    """Those that a cell keeps."""
    gather: Array
    """R."""
    inverse: list[Array]
    """D⁻¹."""
    spread: list[Array]
    """D⁻¹ L."""
    own: list[Array]
    """D at the panels that are kept."""

    def in_sector(self, kept: Integers) -> Integers:
        return (np.arange(self.kind.panels.start, self.kind.panels.stop, self.kind.width)[:, None] + kept).ravel()


def _grams(backend: Backend, product: CellProduct) -> tuple[Complexes, Complexes]:
    """Σ B Bᴴ and Σ Bᴴ B over the blocks B with other cells, but for a factor.

    By Parseval's theorem the sums may be over the Fourier blocks. Each of those holds every B, so a few will do.
    """
    blocks = product.blocks.reshape(-1, *product.own.shape)

    def sample(k: int) -> Complexes:
        block = blocks[int(k)] - product.own
        adjoint = block.conj().T
        return np.array([backend.to_host(block @ adjoint), backend.to_host(adjoint @ block)])

    of_rows, of_columns = np.sum(backend.each(sample, list(scattered_among(len(blocks), SAMPLED_BLOCKS))), 0, complex)
    return of_rows, of_columns


def _interpolation(gram: Complexes, sizes: Floats, most: int) -> tuple[Integers, Complexes]:
    """From XᴴX, rising columns j and weights W with X ≈ X[:, j] W. A column's error counts times its ``sizes``."""
    gram = gram * np.outer(sizes, sizes)
    factor, order, rank = pivoted_cholesky(gram, _TOLERANCE**2 * gram.diagonal().real.max())
    rank = min(rank, most)
    if not rank:
        return np.zeros(1, int), np.zeros((1, len(gram)), complex)
    weights = solve_triangular(factor[:rank, :rank], factor[:rank, order.argsort()]) * sizes[order[:rank], None] / sizes
    return np.sort(order[:rank]), weights[order[:rank].argsort()]


def _reduced(
    backend: Backend, cells: Cells, kind: CellKind, own: Array, grams: Sequence[Complexes], rank: int
) -> _Reduced:
    xp, slots, most = backend.xp, kind.slots[0], kept_panels(kind, cells, rank)
    damping = damping_of(cells.surface[slots])  # a damping lid's unknown is ε times a potential
    rows, spread = _interpolation(grams[0][np.ix_(slots, slots)], np.ones(len(slots)), most)
    columns, gather = _interpolation(grams[1][np.ix_(slots, slots)], np.where(damping > 0, damping, 1), most)
    spread, gather = (xp.asarray(np.ascontiguousarray(each, backend.dtype)) for each in (spread.conj().T, gather))

    is_cut = bool(np.any(kind.slots[1:] >= 0))
    own_rows = own[xp.asarray(slots)]
    blocks = []
    for signs in cells.signs if is_cut else cells.signs[:1]:
        factors = xp.asarray((signs[:, None] * (kind.slots >= 0)).astype(backend.dtype))
        blocks.append((own_rows[:, xp.asarray(kind.slots.clip(min=0))] * factors).sum(axis=1))
    inverses = [backend.inverse(block) for block in blocks]
    repeats = len(cells.signs) // len(blocks)
    return _Reduced(
        kind,
        rows,
        columns,
        gather,
        inverses * repeats,
        [inverse @ spread for inverse in inverses] * repeats,
        [block[xp.asarray(rows)][:, xp.asarray(columns)] for block in blocks] * repeats,
    )


class CellInverse:
    def __init__(self, entries: Entries, cells: Cells, product: CellProduct, rank: int) -> None:
        """``entries`` are the sector's, and ``product`` is that of A."""
        self._backend = backend = entries.backend
        grams = _grams(backend, product)
        self._kinds = backend.each(lambda kind: _reduced(backend, cells, kind, product.own, grams, rank), cells.kinds)
        rows = np.concatenate([each.in_sector(each.rows) for each in self._kinds])
        columns = np.concatenate([each.in_sector(each.columns) for each in self._kinds])
        self._coupling = entries.empty(len(rows), len(columns))
        tiles = list(entries.tiles(slice(0, len(rows)), len(columns)))
        backend.each(lambda tile: entries.fill_between(rows[tile], columns, self._coupling[:, tile]), tiles)
        self._factors = backend.each(self._factored, range(entries.classes))

    def _factored(self, c: int) -> Any:
        """Takes the cells' own blocks out of T, and gives the LU of I + T R D⁻¹ L."""
        xp, coupling = self._backend.xp, self._coupling[c]
        matrix = xp.eye(len(coupling), dtype=self._backend.dtype)
        row = column = 0
        for each in self._kinds:
            response = each.gather @ each.spread[c]
            for _ in range(each.kind.cells):
                rows, columns = slice(row, row + len(each.rows)), slice(column, column + len(each.columns))
                coupling[rows, columns] -= each.own[c]
                matrix[:, rows] += coupling[:, columns] @ response
                row, column = rows.stop, columns.stop
        return self._backend.lu_factor(matrix)

    def __call__(self, c: int, block: Array) -> Array:
        backend, xp, width = self._backend, self._backend.xp, block.shape[1]
        alone = [each.inverse[c] @ block[each.kind.panels].reshape(each.kind.cells, -1, width) for each in self._kinds]
        gathered = [(each.gather @ part).reshape(-1, width) for each, part in zip(self._kinds, alone, strict=True)]
        incoming = backend.lu_solve(self._factors[c], backend.product(self._coupling[c], xp.concatenate(gathered)))
        start = 0
        for each, part in zip(self._kinds, alone, strict=True):
            stop = start + each.kind.cells * len(each.rows)
            part -= each.spread[c] @ xp.ascontiguousarray(incoming[start:stop]).reshape(each.kind.cells, -1, width)
            start = stop
        return xp.concatenate([part.reshape(-1, width) for part in alone])
