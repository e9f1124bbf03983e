"""What the operators share: their interface, and filling a block of A while S multiplies the sources."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from megafloat.arrays import Array
from megafloat.backends.base import Backend, Influence


class Operator(Protocol):
    """A at one frequency. Each sequence has one block (panels, columns) for each symmetry class."""

    driven: list[Array]
    """S times the sources that the operator was built with. S itself is never stored."""

    def multiply(self, blocks: Sequence[Array]) -> list[Array]: ...

    def precondition(self, symmetry_class: int, block: Array) -> Array:
        """An approximation to A⁻¹ times ``block``."""


@dataclass(frozen=True, eq=False)
class Entries:
    """Computes any block of A and S."""

    backend: Backend
    influence: Influence
    diagonal: Array
    classes: int

    def __len__(self) -> int:
        return len(self.diagonal)

    def empty(self, rows: int, columns: int) -> Array:
        return self.backend.xp.empty((self.classes, rows, columns), self.backend.dtype)

    def fill(self, row: int, column: int, a: Array, s: Array | None = None) -> Array:
        """Fill ``a``, diagonal included, and ``s`` with the block that starts at this row and column."""
        self.influence(row, column, a, s)
        first, last = max(row, column), min(row + a.shape[1], column + a.shape[2])
        if first < last:
            index = self.backend.xp.arange(first, last)
            a[:, index - row, index - column] += self.diagonal[first:last]
        return a

    def tile_rows(self, columns: int) -> int:
        return max(16, self.backend.tile_entries // (self.classes * max(columns, 1)))

    def tiles(self, rows: slice, columns: int) -> Iterator[slice]:
        step = self.tile_rows(columns)
        return (slice(start, min(start + step, rows.stop)) for start in range(rows.start, rows.stop, step))

    def drive(
        self, rows: slice, columns: slice, sources: Sequence[Array], driven: Sequence[Array], a: Array | None
    ) -> None:
        """Add this block of S times ``sources`` to ``driven``, and keep the block of A in ``a`` if it is given."""
        width = columns.stop - columns.start
        height = min(self.tile_rows(width), rows.stop - rows.start)
        s, scratch = self.empty(height, width), self.empty(height if a is None else 0, width)
        for tile in self.tiles(rows, width):
            count, offset = tile.stop - tile.start, tile.start - rows.start
            self.fill(
                tile.start,
                columns.start,
                scratch[:, :count] if a is None else a[:, offset : offset + count],
                s[:, :count],
            )
            for c in range(self.classes):
                driven[c][tile] += s[c, :count] @ sources[c][columns]
