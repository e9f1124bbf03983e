"""The dense operator, for any mesh: rows are kept while memory lasts, and computed again at each step beyond that."""

from collections.abc import Sequence

from megafloat.arrays import Array
from megafloat.linalg.operator import Entries
from megafloat.linalg.two_level import Aggregates, TwoLevel


class DenseOperator:
    def __init__(
        self, entries: Entries, sources: Sequence[Array], kept_rows: int, aggregates: Aggregates | None
    ) -> None:
        """Without ``aggregates``, the preconditioner is the LU of the whole: a direct solve."""
        self._entries, backend = entries, entries.backend
        everything = slice(0, len(entries))
        self._recomputed = slice(kept_rows, len(entries))
        self._kept = entries.empty(kept_rows, len(entries))
        upper = entries.drive(slice(0, kept_rows), everything, sources, self._kept)
        lower = entries.drive(self._recomputed, everything, sources, None)
        self.driven = [backend.xp.concatenate(parts) for parts in zip(upper, lower, strict=True)]
        self._two_level = aggregates and TwoLevel(
            entries, aggregates, self._kept if kept_rows == len(entries) else None
        )
        self._factors = [] if aggregates else backend.each(backend.lu_factor, list(self._kept))

    def multiply(self, blocks: Sequence[Array]) -> list[Array]:
        entries, backend = self._entries, self._entries.backend
        products = [backend.xp.empty_like(block) for block in blocks]

        def apply(rows: slice, matrices: Array) -> None:
            for matrix, block, product in zip(matrices, blocks, products, strict=True):
                product[rows] = backend.product(matrix, block)

        def recompute(tile: slice) -> None:
            apply(tile, entries.fill(tile.start, 0, entries.empty(tile.stop - tile.start, len(entries))))

        apply(slice(0, self._recomputed.start), self._kept)
        backend.each(recompute, list(entries.tiles(self._recomputed, len(entries))))
        return products

    def precondition(self, symmetry_class: int, block: Array) -> Array:
        if self._two_level:
            return self._two_level(symmetry_class, block)
        return self._entries.backend.lu_solve(self._factors[symmetry_class], block)
