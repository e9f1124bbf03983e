"""The prismatic operator, for long hulls: equal slices by FFT, and the other panels as a dense border."""

from collections.abc import Sequence
from dataclasses import dataclass

from megafloat.arrays import Array
from megafloat.linalg.operator import Entries
from megafloat.linalg.toeplitz import SliceInverse, SliceProduct, slice_blocks


@dataclass(frozen=True)
class Prism:
    """The first ``slices`` × ``width`` panels are the slices, one after another."""

    slices: int
    width: int
    mirror_x: bool
    from_plane: bool
    """Whether the slices start at the symmetry plane across the hull."""

    @property
    def size(self) -> int:
        return self.slices * self.width


class PrismaticOperator:
    """The preconditioner solves for the slices with a block circulant, and then for the border with its LU."""

    def __init__(self, entries: Entries, sources: Sequence[Array], prism: Prism) -> None:
        self._backend = backend = entries.backend
        size, border = prism.size, len(entries) - prism.size
        self._size, self._shared = size, entries.classes // (1 + prism.mirror_x)

        a, s = ([entries.empty(prism.width, size) for _ in range(2)] for _ in range(2))
        entries.fill(0, 0, a[0], s[0])
        entries.fill(size - prism.width, 0, a[1], s[1])
        self.driven = [backend.xp.zeros_like(block) for block in sources]
        singles = [SliceProduct(backend, blocks) for blocks in slice_blocks(backend, s[0], s[1], prism.mirror_x)]
        for c, block in enumerate(sources):
            if block.shape[1]:
                self.driven[c][:size] = singles[c % self._shared](block[:size], self._sign(c))
        del s, singles
        blocks = slice_blocks(backend, a[0], a[1], prism.mirror_x)
        del a
        self._products = [SliceProduct(backend, each) for each in blocks]
        self._inverses = [SliceInverse(backend, each, prism.from_plane) for each in blocks]
        del blocks

        ends = slice(size, len(entries))
        self._right, self._bottom = entries.empty(size, border), entries.empty(border, len(entries))
        entries.drive(slice(0, size), ends, sources, self.driven, self._right)
        entries.drive(ends, slice(0, len(entries)), sources, self.driven, self._bottom)
        self._factors = [backend.lu_factor(matrix[:, ends]) for matrix in self._bottom] if border else []

    def _sign(self, symmetry_class: int) -> int:
        return 1 if symmetry_class < self._shared else -1

    def multiply(self, blocks: Sequence[Array]) -> list[Array]:
        return [self._multiply(c, block) if block.shape[1] else block for c, block in enumerate(blocks)]

    def _multiply(self, c: int, block: Array) -> Array:
        slices = self._products[c % self._shared](block[: self._size], self._sign(c))
        return self._backend.xp.concatenate([slices + self._right[c] @ block[self._size :], self._bottom[c] @ block])

    def precondition(self, symmetry_class: int, block: Array) -> Array:
        c, size = symmetry_class, self._size
        slices = self._inverses[c % self._shared](block[:size], self._sign(c))
        if not self._factors:
            return slices
        ends = self._backend.lu_solve(self._factors[c], block[size:] - self._bottom[c, :, :size] @ slices)
        return self._backend.xp.concatenate([slices, ends])
