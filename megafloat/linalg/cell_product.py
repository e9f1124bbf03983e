"""The product with the cells' part of A or S, which is block Toeplitz along both axes of the lattice.

The block between two cells depends only on their offset. Along an axis of n cells there are 2n − 1 offsets, and a
Fourier transform of that length makes the product one block for each wavenumber. Nothing is approximated. The
transforms are so short that they are done as products with small matrices.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from megafloat.arrays import Array, Complexes
from megafloat.linalg.cells import Cells
from megafloat.linalg.operator import Entries

_TINY = 1e-30


def _fourier(count: int, places: range) -> Complexes:
    """(2n − 1 wavenumbers, places)."""
    length = 2 * count - 1
    return np.exp(-2j * np.pi * np.outer(np.arange(length), places) / length)


class CellProduct:
    def __init__(self, entries: Entries, cells: Cells, of_sources: bool) -> None:
        """``entries`` are those of `Cells.filled`. The matrix is S if it is ``of_sources``, and A otherwise."""
        self._backend = backend = entries.backend
        self._cells = cells
        self._places = backend.xp.asarray(cells.places)
        self._signs = self._sent(cells.signs)
        transforms = [_fourier(count, range(count)) for count in cells.count]
        self._forward = [self._sent(matrix) for matrix in transforms]
        self._back = [self._sent(matrix.conj().T / len(matrix)) for matrix in transforms]

        self.blocks = self._by_offset(entries, of_sources)
        """(wavenumbers, wavenumbers, rows, columns)."""
        self.own = self.blocks[cells.count[0] - 1, cells.count[1] - 1].copy()
        """The block of a cell on itself."""
        along, across = (self._sent(_fourier(count, range(1 - count, count))) for count in cells.count)
        flat = self.blocks.reshape(len(along), len(across), -1)

        def transform(matrix: Array, blocks: Array) -> None:
            blocks[:] = matrix @ blocks

        backend.each(lambda i: transform(across, flat[i]), range(len(along)))
        backend.each(lambda j: transform(along, flat[:, j]), range(len(across)))

    def _sent(self, matrix: np.ndarray) -> Array:
        return self._backend.xp.asarray(np.ascontiguousarray(matrix, self._backend.dtype))

    def _by_offset(self, entries: Entries, of_sources: bool) -> Array:
        (along, across), width = self._cells.count, len(self._cells.template)
        blocks = self._backend.xp.empty((2 * along - 1, 2 * across - 1, width, width), self._backend.dtype)

        def fill(offset: tuple[int, int]) -> None:
            i, j = offset
            target, source = max(i, 0) * across + max(j, 0), max(-i, 0) * across + max(-j, 0)
            block = blocks[i + along - 1, j + across - 1][None]
            a, s = (entries.empty(width, width), block) if of_sources else (block, None)
            entries.fill(target * width, source * width, a, s)

        self._backend.each(fill, list(product(range(1 - along, along), range(1 - across, across))))
        return blocks

    def __call__(self, blocks: Sequence[Array]) -> list[Array]:
        """For each symmetry class, on the cells' panels.

        The classes do not interact, so one product on the whole lattice serves a column of each. The columns are scaled
        alike, lest a large one's rounding spoil a small one.
        """
        backend, cells, xp = self._backend, self._cells, self._backend.xp
        classes, columns = len(blocks), max(block.shape[1] for block in blocks)
        if not columns:
            return list(blocks)
        scales = [xp.linalg.norm(block, axis=0) + _TINY for block in blocks]
        parts = xp.zeros((classes, cells.size, columns), backend.dtype)
        for part, block, scale in zip(parts, blocks, scales, strict=True):
            part[:, : block.shape[1]] = block * (1 / scale)
        whole = xp.zeros((len(cells.middles) * len(cells.template), columns), backend.dtype)
        whole[self._places] = (self._signs @ parts.reshape(classes, -1)).reshape(parts.shape)
        whole = self._on_lattice(whole)
        parts = (self._signs @ whole[self._places].reshape(classes, -1)).reshape(parts.shape)
        return [part[:, : len(scale)] * (scale / classes) for part, scale in zip(parts, scales, strict=True)]

    def _on_lattice(self, whole: Array) -> Array:
        (along, across), width = self._cells.count, len(self._cells.template)
        rows = self._backend.product(self._forward[0], whole.reshape(along, -1)).reshape(2 * along - 1, across, -1)

        def multiply(k: int) -> None:
            waves = (self._forward[1] @ rows[k]).reshape(2 * across - 1, width, -1)
            rows[k] = self._back[1] @ (self.blocks[k] @ waves).reshape(len(waves), -1)

        self._backend.each(multiply, range(len(rows)))
        return self._backend.product(self._back[0], rows.reshape(len(rows), -1)).reshape(whole.shape)
