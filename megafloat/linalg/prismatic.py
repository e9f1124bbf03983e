"""The prismatic operator, for long hulls: equal slices by FFT, and the other panels as a border."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from megafloat.arrays import Array
from megafloat.linalg.border import Border
from megafloat.linalg.operator import Entries, product_error
from megafloat.linalg.toeplitz import SliceInverse, SliceProduct, slice_blocks


@dataclass(frozen=True)
class Prism:
    """The first ``slices`` × ``width`` panels are the slices, one after another."""

    slices: int
    width: int
    mirror_x: bool
    from_plane: bool
    """Whether the slices start at the symmetry plane across the hull."""
    far: range
    """The panels of the slices that are far from the border."""

    @property
    def size(self) -> int:
        return self.slices * self.width


class PrismaticOperator:
    """The preconditioner solves for the slices with a block circulant, and then for the border with its LU."""

    def __init__(self, entries: Entries, sources: Sequence[Array], prism: Prism, tolerance: float) -> None:
        self._backend = backend = entries.backend
        size, border = prism.size, len(entries) - prism.size
        self._size, self._shared = size, entries.classes // (1 + prism.mirror_x)

        a, s = ([entries.empty(prism.width, size) for _ in range(2)] for _ in range(2))
        entries.fill(0, 0, a[0], s[0])
        entries.fill(size - prism.width, 0, a[1], s[1])
        self.driven = [backend.xp.zeros_like(block) for block in sources]
        singles = [SliceProduct(backend, blocks) for blocks in slice_blocks(backend, s[0], s[1], prism.mirror_x)]
        del s
        present = [c for c, block in enumerate(sources) if block.shape[1]]
        products = backend.each(partial(self._of_slices, singles, sources), present)
        for c, product in zip(present, products, strict=True):
            self.driven[c][:size] = product
        del singles, products
        blocks = slice_blocks(backend, a[0], a[1], prism.mirror_x)
        del a
        self._products = backend.each(lambda each: SliceProduct(backend, each), blocks)
        self._inverses = backend.each(lambda each: SliceInverse(backend, each, prism.from_plane), blocks)
        del blocks

        # The border's skeleton is checked like the hierarchical operator's, and done without if it falls short.
        of_slices = self.driven
        for far in (prism.far, range(0)):
            self.driven = [block.copy() for block in of_slices]
            self._border = Border(entries, size, far, tolerance, sources, self.driven) if border else None
            if not far or product_error(entries, self, sources) <= tolerance:
                break
        self._factors = backend.each(backend.lu_factor, list(self._border.own)) if self._border else []

    def _of_slices(self, products: list[SliceProduct], blocks: Sequence[Array], c: int) -> Array:
        return products[c % self._shared](blocks[c][: self._size], self._sign(c))

    def _sign(self, symmetry_class: int) -> int:
        return 1 if symmetry_class < self._shared else -1

    def multiply(self, blocks: Sequence[Array]) -> list[Array]:
        return self._backend.each(
            lambda c: self._multiply(c, blocks[c]) if blocks[c].shape[1] else blocks[c], range(len(blocks))
        )

    def _multiply(self, c: int, block: Array) -> Array:
        size, border = self._size, self._border
        slices = self._products[c % self._shared](block[:size], self._sign(c))
        if not border:
            return slices
        border.add_to_slices(c, block[size:], slices)
        ends = border.from_slices(c, block[:size]) + self._backend.product(border.own[c], block[size:])
        return self._backend.xp.concatenate([slices, ends])

    def precondition(self, symmetry_class: int, block: Array) -> Array:
        c, size = symmetry_class, self._size
        slices = self._inverses[c % self._shared](block[:size], self._sign(c))
        if not self._border:
            return slices
        ends = self._backend.lu_solve(self._factors[c], block[size:] - self._border.from_slices(c, slices))
        return self._backend.xp.concatenate([slices, ends])
