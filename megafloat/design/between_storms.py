"""The seas of a contour that lie between its storms. One of them may be the highest, or meet a resonance."""

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.extreme_values import StormMaxima
from megafloat.design.responses import power
from megafloat.design.storms import variance_weights
from megafloat.sea.spectra import SeaState


def between_storms(maxima: StormMaxima, contour: Floats) -> list[Floats]:
    """What m0 and m2 of each storm lack of the worst sea in its own stretch of the contour, at the watched places.

    ``contour`` is Hs and Tz at even steps all round, from the lowest sea. The storms divide its middle half evenly.
    """
    variances = maxima.variances
    spectra, storms = variances.spectra, variances.spectra.states
    upper = contour[len(contour) // 4 : len(contour) - len(contour) // 4]
    owners = np.linspace(0, len(storms), len(upper)).astype(int).clip(max=len(storms) - 1)
    places, partners = maxima.watched
    lacking = [np.zeros_like(own) for own in variances.moments]
    for number, storm in enumerate(storms):
        seas = [storm, *(SeaState.of(hs, storm.shape, "tz", tz) for hs, tz in upper[owners == number])]
        if spectra.drag or not number:  # the seas beside a storm take its drag
            transfer = spectra.transfer(variances.response, number)
            gains = np.stack([power(transfer(j, places)) for j in range(len(spectra.headings.solved))], 1)
        weights = variance_weights(seas, spectra.omega)
        for order, missing in zip((0, 2), lacking, strict=True):
            moment = np.tensordot(weights * spectra.omega**order, gains, 1)
            if spectra.spreading:
                moment = spectra.direction_weights(number, spectra.headings.best_degree) @ spectra.headings.unfold(
                    moment, partners
                )
            missing[number][:, places] = moment.max(axis=0) - moment[0]
    return lacking
