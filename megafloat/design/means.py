"""The mean in a sea of a response that goes with the square of the wave's amplitude: 2 ∫ H S dω."""

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.moments import Spectra
from megafloat.design.responses import positions_of


def storm_means(spectra: Spectra, name: str) -> Floats:
    """(states, headings, places), of one of the results' variables; also at the headings outside a state's sector."""
    variable, headings = spectra.view.data[name], spectra.headings
    means = 2 * np.tensordot(spectra.weights, variable.values.reshape(*variable.shape[:2], -1), axes=1)
    places = positions_of(spectra.view, str(variable.dims[2])) if variable.ndim > 2 else np.empty((0, 3))
    signs = None
    if "influenced_dof" in variable.dims:  # a force turns with the sea; only a single body has mirror planes
        x, y = headings.circle_flips.T[:2]
        signs = np.ones((len(x), means.shape[2]))
        signs[:, :6] = np.column_stack([x, y, np.ones_like(x), y, x, x * y])
    degree = headings.best_degree if headings.goes_round else 1
    return spectra.combined(means, headings.partners(places) if len(places) else None, degree, signs)
