"""Environmental contours by the inverse first-order reliability method (Winterstein et al., 1993)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from megafloat.arrays import Floats

YEAR = 365.25 * 86_400


@dataclass(frozen=True)
class Climate:
    """Hs follows a Weibull law, and the period's logarithm a normal one, as in DNV-RP-C205."""

    scale: float
    shape: float
    location: float
    mean: tuple[float, float, float]
    """Of the logarithm: a0 + a1 Hs^a2."""
    deviation: tuple[float, float, float]
    """b0 + b1 exp(b2 Hs)."""

    def contour(self, years: float, duration: float, angles: Floats) -> tuple[Floats, Floats]:
        """Hs and the period, for sea states that last ``duration`` seconds. An angle of 0 gives the highest."""
        radius = -ndtri(duration / (years * YEAR))
        hs = self.location + self.scale * (-log_ndtr(-radius * np.cos(angles))) ** (1 / self.shape)
        (a0, a1, a2), (b0, b1, b2) = self.mean, self.deviation
        return hs, np.exp(a0 + a1 * hs**a2 + (b0 + b1 * np.exp(b2 * hs)) * radius * np.sin(angles))
