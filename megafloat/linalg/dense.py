"""The dense operator, for any mesh: rows are kept while memory lasts, and computed again at each step beyond that."""

from collections.abc import Sequence
from typing import Any

from megafloat.arrays import Array
from megafloat.linalg.operator import Entries


class DenseOperator:
    """The preconditioner is the LU of each cluster's own block. With one cluster, that is a direct solve."""

    def __init__(self, entries: Entries, sources: Sequence[Array], kept_rows: int, clusters: Sequence[slice]) -> None:
        self._entries, self._clusters = entries, clusters
        everything = slice(0, len(entries))
        self._recomputed = slice(kept_rows, len(entries))
        self._kept = entries.empty(kept_rows, len(entries))
        self.driven = [entries.backend.xp.zeros_like(block) for block in sources]
        entries.drive(slice(0, kept_rows), everything, sources, self.driven, self._kept)
        entries.drive(self._recomputed, everything, sources, self.driven, None)
        self._factors = [self._factor(cluster) for cluster in clusters]

    def _factor(self, cluster: slice) -> list[Any]:
        entries, size = self._entries, cluster.stop - cluster.start
        if cluster.stop <= self._recomputed.start:
            blocks = self._kept[:, cluster, cluster]
        else:
            blocks = entries.fill(cluster.start, cluster.start, entries.empty(size, size))
        return [entries.backend.lu_factor(block) for block in blocks]

    def multiply(self, blocks: Sequence[Array]) -> list[Array]:
        entries, size = self._entries, len(self._entries)
        products = [entries.backend.xp.empty_like(block) for block in blocks]
        for matrix, block, product in zip(self._kept, blocks, products, strict=True):
            product[: len(matrix)] = matrix @ block
        scratch = entries.empty(min(entries.tile_rows(size), size - self._recomputed.start), size)
        for tile in entries.tiles(self._recomputed, size):
            matrices = entries.fill(tile.start, 0, scratch[:, : tile.stop - tile.start])
            for matrix, block, product in zip(matrices, blocks, products, strict=True):
                product[tile] = matrix @ block
        return products

    def precondition(self, symmetry_class: int, block: Array) -> Array:
        backend = self._entries.backend
        result = backend.xp.empty_like(block)
        for cluster, factors in zip(self._clusters, self._factors, strict=True):
            result[cluster] = backend.lu_solve(factors[symmetry_class], block[cluster])
        return result
