"""The lowest elastic modes of a free structure with a diagonal mass matrix."""

import warnings

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, SuperLU, eigsh, lobpcg, splu

from megafloat.arrays import Floats
from megafloat.errors import SolverError

_RESIDUAL = 1e-3
"""|Kx − λMx| over |λMx|, in the norm of M⁻¹. The eigenvalue's error is about its square."""
_ROUNDS, _STEPS = 40, 25


def factor_entries(nodes: int, elements: int) -> float:
    """Of the sparse LU of a shell model: an upper fit to box structures. Bulkheads raise the elements for each node."""
    return 22 * 6 * nodes * np.log2(6 * nodes) * max(1, elements / nodes) ** 3


def factorised(matrix: sparse.sparray) -> SuperLU:
    """Of a symmetric, positive matrix."""
    return splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _standard(stiffness: sparse.sparray, mass: Floats, rigid: Floats) -> tuple[sparse.csr_array, Floats, Floats]:
    """M^−½ K M^−½, the rigid modes made orthonormal in that form, and M^−½."""
    scale = 1 / np.sqrt(mass)[:, None]
    return sparse.csr_array(stiffness * scale * scale.T), np.linalg.qr(rigid / scale)[0], scale


def by_shift_invert(
    stiffness: sparse.sparray, mass: Floats, rigid: Floats, count: int, shift: float
) -> tuple[Floats, Floats]:
    """ω² and shapes of unit modal mass. ``shift`` is a rough ω² of the first, which makes the matrix regular."""
    matrix, free, scale = _standard(stiffness, mass, rigid)
    factors = factorised(matrix + shift * sparse.eye_array(len(mass)))

    def elastic(vector: Floats) -> Floats:
        return vector - free @ (free.T @ vector)

    inverse = LinearOperator(matrix.shape, lambda vector: elastic(factors.solve(elastic(vector))), dtype=float)
    try:
        values, vectors = eigsh(inverse, count, v0=np.random.default_rng(0).normal(size=len(mass)), tol=1e-12)
    except ArpackError as error:
        raise SolverError(f"The shell's modes did not converge ({error}). Check shell.plates.") from None
    return 1 / values[::-1] - shift, scale * vectors[:, ::-1]


def by_lobpcg(
    stiffness: sparse.sparray, mass: Floats, rigid: Floats, count: int, shift: float
) -> tuple[Floats, Floats]:
    """The same with no factorisation: LOBPCG, preconditioned by smoothed aggregation on the rigid modes."""
    import pyamg  # slow to import, and seldom needed

    matrix, free, scale = _standard(stiffness, mass, rigid)
    shifted = sparse.bsr_matrix(matrix + shift * sparse.eye_array(len(mass)), blocksize=(6, 6))
    shifted.indices, shifted.indptr = shifted.indices.astype(np.int32), shifted.indptr.astype(np.int32)
    levels = pyamg.smoothed_aggregation_solver(
        shifted, B=free, smooth="energy", max_coarse=2000, coarse_solver="splu", improve_candidates=None
    )
    vectors = np.random.default_rng(0).normal(size=(len(mass), count + 4))
    values = np.array([shift])
    for _ in range(_ROUNDS):
        with warnings.catch_warnings(action="ignore"):  # it warns when it stops early, and the residual is checked here
            values, vectors = lobpcg(
                matrix,
                vectors,
                M=levels.aspreconditioner(),
                Y=free,
                largest=False,
                maxiter=_STEPS,
                tol=0.5 * _RESIDUAL * values.min(),
            )
        wanted = values.argsort()[:count]
        misses = np.linalg.norm(matrix @ vectors - vectors * values, axis=0) / np.abs(values)
        if misses[wanted].max() < _RESIDUAL:
            return values[wanted], scale * vectors[:, wanted]
    raise SolverError(
        f"LOBPCG left the shell's modes with a residual of {misses[wanted].max():.1e}, as it does on very thin plates. "
        'Use larger elements, or shell.eigen_solver = "shift-invert".'
    )
