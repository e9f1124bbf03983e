"""The array operator, for equal modules on a lattice: the cells by Fourier transforms, and other panels as a border."""

from collections.abc import Sequence

from megafloat.arrays import Array
from megafloat.linalg.cell_inverse import CellInverse
from megafloat.linalg.cell_product import CellProduct
from megafloat.linalg.cells import Cells
from megafloat.linalg.equation import Equation
from megafloat.linalg.operator import Entries


class ArrayOperator:
    """Its products are exact. The preconditioner solves for the cells, and then for the border with its LU."""

    def __init__(self, entries: Entries, sources: Sequence[Array], cells: Cells, rank: int) -> None:
        """``rank`` is that of `CellInverse`."""
        self._backend = backend = entries.backend
        self._size = size = cells.size
        on_lattice = Equation(backend, cells.filled).entries(entries.kernel)
        # The blocks are filled twice, so that those of S and of A are never held together.
        self.driven = CellProduct(on_lattice, cells, of_sources=True)([block[:size] for block in sources])
        self._product = CellProduct(on_lattice, cells, of_sources=False)
        self._inverse = CellInverse(entries, cells, self._product, rank)
        self._has_border = len(entries) > size
        if self._has_border:
            border, width = slice(size, len(entries)), len(entries) - size
            self._border_rows, self._to_cells = entries.empty(width, len(entries)), entries.empty(size, width)
            on_cells = entries.drive(slice(0, size), border, [block[size:] for block in sources], self._to_cells)
            on_border = entries.drive(border, slice(0, len(entries)), sources, self._border_rows)
            parts = zip(self.driven, on_cells, on_border, strict=True)
            self.driven = [backend.xp.concatenate([own + added, rest]) for own, added, rest in parts]
            self._factors = backend.each(backend.lu_factor, list(self._border_rows[:, :, size:]))

    def multiply(self, blocks: Sequence[Array]) -> list[Array]:
        backend, size = self._backend, self._size
        products = self._product([block[:size] for block in blocks])
        if not self._has_border:
            return products
        return [
            backend.xp.concatenate([own + backend.product(to_cells, block[size:]), backend.product(rows, block)])
            for own, to_cells, rows, block in zip(products, self._to_cells, self._border_rows, blocks, strict=True)
        ]

    def precondition(self, symmetry_class: int, block: Array) -> Array:
        backend, c, size = self._backend, symmetry_class, self._size
        if not block.shape[1]:
            return block
        on_cells = self._inverse(c, block[:size])
        if not self._has_border:
            return on_cells
        left = block[size:] - backend.product(self._border_rows[c, :, :size], on_cells)
        return backend.xp.concatenate([on_cells, backend.lu_solve(self._factors[c], left)])
