"""What the operators share: their interface, and filling a block of A while S multiplies the sources."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from megafloat.arrays import Array, Integers
from megafloat.backends.base import Backend, Influence, Kernel
from megafloat.linalg.stacks import shared_panels

_CHECKED_ROWS = 64
_GOLDEN_RATIO = 0.618034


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
    kernel: Kernel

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

    def fill_between(self, rows: Integers, columns: Integers, a: Array, s: Array | None = None) -> None:
        """The same for any panels. ``columns`` must be rising where it shares panels with ``rows``."""
        self.influence.among(np.concatenate([columns, rows]))(len(columns), 0, a, s)
        place = np.searchsorted(columns, rows).clip(max=len(columns) - 1)
        if len(shared := np.flatnonzero(columns[place] == rows)):
            i, j, panel = (self.backend.xp.asarray(index) for index in (shared, place[shared], rows[shared]))
            a[:, i, j] += self.diagonal[panel]

    def fill_rows(self, rows: Integers, a: Array, s: Array | None = None) -> None:
        self.fill_between(rows, np.arange(len(self)), a, s)

    def between(self, rows: Integers, columns: Integers) -> Array:
        """A and S together, (2, classes, rows, columns)."""
        both = self.backend.xp.empty((2, self.classes, len(rows), len(columns)), self.backend.dtype)
        self.fill_between(rows, columns, both[0], both[1])
        return both

    def stack(self, rows: Integers, columns: Integers) -> tuple[Array, Array]:
        """On a device: A and S as (classes, blocks, rows, columns), for panels that are given as (blocks, panels)."""
        xp, width = self.backend.xp, columns.shape[1]
        a, s = (xp.empty((self.classes, *rows.shape, width), self.backend.dtype) for _ in range(2))
        self.influence.among(np.hstack([columns, rows]).ravel())(width, 0, a, s)
        block, row, column = shared_panels(rows, columns)
        if len(block):
            k, i, j, panel = xp.asarray(np.array([block, row, column, rows[block, row]]))
            a[:, k, i, j] += self.diagonal[panel]
        return a, s

    def among(self, panels: Integers) -> "Entries":
        """For these panels, numbered in this order."""
        return replace(
            self, influence=self.influence.among(panels), diagonal=self.diagonal[self.backend.xp.asarray(panels)]
        )

    def drive(self, rows: slice, columns: slice, sources: Sequence[Array], a: Array | None) -> list[Array]:
        """This block of S times ``sources``. The block of A is kept in ``a`` if that is given."""
        width = columns.stop - columns.start
        driven = [self.backend.xp.empty((rows.stop - rows.start, block.shape[1]), block.dtype) for block in sources]

        def fill(tile: slice) -> None:
            part, s = slice(tile.start - rows.start, tile.stop - rows.start), self.empty(tile.stop - tile.start, width)
            self.fill(tile.start, columns.start, self.backend.xp.empty_like(s) if a is None else a[:, part], s)
            for matrix, block, total in zip(s, sources, driven, strict=True):
                total[part] = self.backend.product(matrix, block)

        self.backend.each(fill, list(self.tiles(rows, width)))
        return driven


def scattered_among(total: int, count: int, crowding: int = 1) -> Integers:
    """Up to ``count`` rising numbers below ``total``, in step with no period of a mesh. ``crowding`` favours the first."""
    if count >= total:
        return np.arange(total)
    return np.unique(((np.arange(count) * _GOLDEN_RATIO % 1) ** crowding * total).astype(int))


def product_error(
    entries: Entries, operator: Operator, sources: Sequence[Array], rows: Integers | None = None
) -> float:
    """The relative error of S b, and of A times that, which is as smooth as a solution; against exact rows."""
    backend, n = entries.backend, len(entries)
    rows = scattered_among(n, _CHECKED_ROWS) if rows is None else rows
    probes = [block[:, :: max(1, block.shape[1] // 4)] for block in (*sources, *operator.driven)]
    trials = probes[len(sources) :]
    if not any(block.shape[1] for block in trials):
        return 0.0
    a, s, index = entries.empty(len(rows), n), entries.empty(len(rows), n), backend.xp.asarray(rows)
    entries.fill_rows(rows, a, s)
    errors = []
    for matrix, vector, ours in zip((*s, *a), probes, (*trials, *operator.multiply(trials)), strict=True):
        miss = np.linalg.norm(backend.to_host(matrix @ vector - ours[index]), axis=0) / np.sqrt(len(rows))
        errors += [*miss / np.maximum(backend.to_host(backend.xp.linalg.norm(ours, axis=0)) / np.sqrt(n), 1e-30)]
    return float(np.max(errors))
