"""A preconditioner for any mesh: each leaf's own block, and a coarse problem for the waves that cross the hull.

With B the leaves' blocks, P the spreading of a value over an aggregate of panels and R the mean over it,

    M⁻¹ = B⁻¹ + P (A_c⁻¹ − B_c⁻¹) R,

where A_c and B_c are A P and B P at one panel of each aggregate. The coarse problem does not grow with the mesh, and
refining the mesh does not add steps.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Array, Floats, Integers
from megafloat.linalg.clusters import GRAIN, LEAF
from megafloat.linalg.operator import Entries
from megafloat.mesh.hull import Surface
from megafloat.mesh.sector import Sector

_COARSE = 3500


@dataclass(frozen=True, eq=False)
class Aggregates:
    """Groups of neighbours within a leaf that are of one surface and face the same way."""

    spread: Floats
    """P, as (leaves, LEAF, slots). Leaves with fewer aggregates leave slots empty."""
    mean: Floats
    """R, as (leaves, slots, LEAF)."""
    slots: Integers
    """Those in use, counted through all leaves."""
    panels: Integers
    """The one nearest the middle of each."""


def aggregate(sector: Sector) -> Aggregates:
    """``sector`` must be in spatial order."""
    n, panels = len(sector), sector.panels
    size = int(np.clip(2 ** np.ceil(np.log2(n / min(_COARSE, n / 12))), GRAIN, LEAF))
    axis = np.abs(panels.normal).argmax(axis=1)
    facing = 2 * axis + (panels.normal[np.arange(n), axis] > 0)
    surface = np.minimum(sector.surface, Surface.DAMPED)
    first, label = np.unique(
        (np.arange(n) // size * len(Surface) + surface) * 6 + facing, return_index=True, return_inverse=True
    )[1:]
    leaf = first // LEAF
    slot = np.arange(len(first)) - np.searchsorted(leaf, leaf)

    share = panels.area / np.bincount(label, panels.area)[label]
    middle = np.column_stack([np.bincount(label, share * values) for values in panels.centroid.T])
    by_distance = np.lexsort([np.linalg.norm(panels.centroid - middle[label], axis=1), label])
    spread, mean = np.zeros((2, leaf[-1] + 1, LEAF, slot.max() + 1), np.float32)
    where = leaf[label], np.arange(n) % LEAF, slot[label]
    spread[where], mean[where] = 1, share
    nearest = by_distance[np.searchsorted(label[by_distance], np.arange(len(first)))]
    return Aggregates(spread, mean.transpose(0, 2, 1), leaf * spread.shape[2] + slot, nearest)


class TwoLevel:
    def __init__(self, entries: Entries, aggregates: Aggregates, kept: Array | None = None) -> None:
        """``kept`` is the whole matrix, where there is one to read from."""
        self._backend = backend = entries.backend
        xp, (leaves, _, slots) = backend.xp, aggregates.spread.shape
        self._spread, self._mean = (
            xp.asarray(m.astype(backend.dtype, order="C")) for m in (aggregates.spread, aggregates.mean)
        )
        self._slots = xp.asarray(aggregates.slots)

        pick, unused = np.zeros((leaves * slots, LEAF), backend.dtype), np.ones(leaves * slots, backend.dtype)
        pick[aggregates.slots, aggregates.panels % LEAF], unused[aggregates.slots] = 1, 0
        pick, unused = (
            xp.asarray(pick.reshape(leaves, slots, LEAF)),
            xp.asarray(unused.reshape(leaves, slots, 1) * np.eye(slots, dtype=backend.dtype)),
        )
        self._local = xp.empty((entries.classes, leaves, LEAF, LEAF), backend.dtype)

        def invert(batch: slice) -> None:
            blocks = self._blocks(entries, batch, kept)
            coarse = xp.linalg.inv(pick[batch] @ blocks @ self._spread[batch] + unused[batch])
            self._local[:, batch] = backend.inverse(blocks) - self._spread[batch] @ coarse @ self._mean[batch]

        step = max(1, backend.tile_entries // (16 * entries.classes * LEAF**2))
        backend.each(invert, [slice(k, min(k + step, leaves)) for k in range(0, leaves, step)])
        # CuPy's solve with LU factors waits for the device, and a product with the inverse does not.
        prepare = backend.inverse if backend.on_device else backend.lu_factor
        self._solve: Callable[[Array, Array], Array] = backend.product if backend.on_device else backend.lu_solve
        self._coarse = backend.each(prepare, list(self._coarse_matrices(entries, aggregates.panels, kept)))

    def _blocks(self, entries: Entries, batch: slice, kept: Array | None) -> Array:
        """The last is padded with the identity."""
        xp = self._backend.xp
        if kept is None and self._backend.on_device:
            return self._stacked_blocks(entries, batch)
        blocks = xp.empty((entries.classes, batch.stop - batch.start, LEAF, LEAF), self._backend.dtype)
        blocks[:, -1] = xp.eye(LEAF, dtype=self._backend.dtype)
        for k, start in enumerate(range(LEAF * batch.start, LEAF * batch.stop, LEAF)):
            size = min(LEAF, len(entries) - start)
            if kept is None:
                entries.fill(start, start, blocks[:, k, :size, :size])
            else:
                blocks[:, k, :size, :size] = kept[:, start : start + size, start : start + size]
        return blocks

    def _stacked_blocks(self, entries: Entries, batch: slice) -> Array:
        """The same in one launch."""
        panels = np.arange(LEAF * batch.start, LEAF * batch.stop).reshape(-1, LEAF).clip(max=len(entries) - 1)
        blocks, size = entries.stack(panels, panels)[0], len(entries) - LEAF * (batch.stop - 1)
        if size < LEAF:
            identity = self._backend.xp.eye(LEAF, dtype=self._backend.dtype)
            blocks[:, -1, size:] = identity[size:]
            blocks[:, -1, :, size:] = identity[:, size:]
        return blocks

    def _coarse_matrices(self, entries: Entries, panels: Integers, kept: Array | None) -> Array:
        xp, n, leaves = self._backend.xp, len(entries), len(self._spread)
        matrices = entries.empty(len(panels), len(panels))

        def collocate(tile: slice) -> None:
            chosen = panels[tile]
            rows = xp.zeros((entries.classes, len(chosen), leaves * LEAF), self._backend.dtype)
            if kept is None:
                entries.fill_rows(chosen, rows[..., :n])
            else:
                rows[..., :n] = kept[:, xp.asarray(chosen)]
            summed = rows.reshape(-1, leaves, LEAF).transpose(1, 0, 2) @ self._spread
            matrices[:, tile] = summed.transpose(1, 0, 2).reshape(entries.classes, len(chosen), -1)[..., self._slots]

        self._backend.each(collocate, list(entries.tiles(slice(0, len(panels)), n)))
        return matrices

    def __call__(self, symmetry_class: int, block: Array) -> Array:
        backend, (leaves, _, slots), columns = self._backend, self._spread.shape, block.shape[1]
        padded = backend.xp.zeros((leaves * LEAF, columns), backend.dtype)
        padded[: len(block)] = block
        padded = padded.reshape(leaves, LEAF, columns)
        coarse = (self._mean @ padded).reshape(leaves * slots, columns)
        coarse[self._slots] = self._solve(self._coarse[symmetry_class], coarse[self._slots])
        result = self._local[symmetry_class] @ padded + self._spread @ coarse.reshape(leaves, slots, columns)
        return result.reshape(leaves * LEAF, columns)[: len(block)]
