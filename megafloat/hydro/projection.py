"""The hydrodynamics of other modes on the same wetted shape, with the solved ones as a Ritz basis.

With B the solved distributions of normal displacement and b a wanted one, x minimises ∫ (b − Bx)² dS, and the potential
of b is taken as that of Bx. Other plates change the low modes little, so little of them is lost. This is an estimate:
it guides a search, and no verdict rests on it.
"""

import numpy as np
from scipy.linalg import block_diag

from megafloat.arrays import Floats
from megafloat.hydro.contents import Extraction, Request

_SMALLEST_SINGULAR_VALUE = 1e-3
"""Against the largest. Where solved distributions are nearly alike, their difference is mostly the solver's error."""
_NO_WATER_MOVED = 1e-6
"""Against the largest distribution."""
_SAME = 1e-6


def projection(wanted: Request, solved: Request) -> Extraction | None:
    """None unless the shape and the water are the same, and the solves have the wanted outputs and cushions."""
    own, other = wanted.contents, solved.contents
    if own.setting != other.setting or not own.outputs.items() <= other.outputs.items():
        return None
    if not np.isin(own.cushion_panels, other.cushion_panels).all():
        return None
    weights = np.sqrt(wanted.problem.hull.panels.area)[:, None]
    pressures = _fit(weights * solved.problem.cover, weights * wanted.problem.cover)
    if not np.allclose(solved.problem.cover @ pressures, wanted.problem.cover, rtol=0, atol=_SAME):
        return None
    modes = _fit(weights * solved.problem.normal_displacement, weights * wanted.problem.normal_displacement)
    rows = np.searchsorted(other.cushion_panels, own.cushion_panels)
    return Extraction(("integrals", *own.outputs), rows, block_diag(modes, pressures))


def _fit(basis: Floats, wanted: Floats) -> Floats:
    if not basis.size or not wanted.size:
        return np.zeros((basis.shape[1], wanted.shape[1]))
    sizes = np.linalg.norm(basis, axis=0)
    sizes = np.maximum(sizes, _NO_WATER_MOVED * sizes.max())
    return np.linalg.lstsq(basis / sizes, wanted, rcond=_SMALLEST_SINGULAR_VALUE)[0] / sizes[:, None]
