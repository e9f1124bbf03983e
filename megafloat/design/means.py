"""The mean in a sea of a response that goes with the square of the wave's amplitude: 2 ∫ H S dω."""

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.moments import Spectra
from megafloat.design.responses import positions_of


def storm_means(spectra: Spectra, name: str, spreading: float | None) -> Floats:
    """(states, headings, places), of one of the results' variables."""
    variable, headings = spectra.view.data[name], spectra.headings
    means = 2 * np.tensordot(spectra.weights, variable.values.reshape(*variable.shape[:2], -1), axes=1)
    if not spreading:
        return means
    places = positions_of(spectra.view, str(variable.dims[2])) if variable.ndim > 2 else np.empty((0, 3))
    around = headings.unfold(means, headings.partners(places) if len(places) else None)
    if "influenced_dof" in variable.dims:  # a force turns with the sea
        x, y = headings.circle_flips.T[:2]
        around[..., :6] *= np.column_stack([x, y, np.ones_like(x), y, x, x * y])
    return headings.weights(spreading, headings.best_degree) @ around
