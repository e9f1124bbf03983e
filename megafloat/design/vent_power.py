"""The mean power that leaves through each chamber's own vents, where drag makes it depend on the sea."""

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.drag import GAUSSIAN
from megafloat.design.extreme_values import Variances
from megafloat.design.moments import Spectra
from megafloat.design.responses import stored


def absorbed_power(spectra: Spectra) -> Floats:
    """(λ + b) σ², (states, headings, chambers), for the linear outflow λ, the vent's b and the pressure's deviation σ."""
    data = spectra.view.data
    variance = Variances(spectra, stored(spectra.view, "cushion_pressure")).moments[0]
    power = data.cushion_outflow.values * variance
    if "vent_chambers" in data:
        losses = data.drag_factor.values[data.drag_body.values < 0]
        for chambers, loss in zip(data.vent_chambers.values, losses, strict=True):
            if np.count_nonzero(chambers) == 1:
                power[..., chambers > 0] += variance[..., chambers > 0] ** 0.75 / np.sqrt(GAUSSIAN * loss)
    return power
