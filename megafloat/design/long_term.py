"""Extremes and fatigue over all the sea states of a scatter diagram, each with every heading of its sector equally likely.

Within a state the stress is taken as narrow-banded, so its peaks follow Rayleigh's law.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import gamma, gammainc, gammaincc

from megafloat.arrays import Floats, Integers, Mask
from megafloat.design.basis import LongTerm, SnCurve, crossing_rate
from megafloat.design.extreme_values import ExtremeValue, Variances, fraction_of, limited, scale_of
from megafloat.design.moments import SAFETY_FACTOR
from megafloat.sea.contours import YEAR

Measure = Callable[[Floats, Floats], Floats]
"""From the peaks a year and the variance, each (conditions, places), to a value at each place."""
_PLACES_AT_ONCE = 64
_STATE_DURATION = 10_800.0
_LIKELY = 0.1
"""A state of so many seconds is likely if it is expected so many times."""
_WATCHED = 12
"""Errors are estimated at so many places, those nearest to the limit. It is a choice."""


def return_level(peaks: Floats, m0: Floats, years: float) -> Floats:
    """The x at which Σ peaks · years · exp(−x²/2m0) = 1. Its logarithm is convex in x², so Newton's method cannot fail."""
    decay, logs = 0.5 / np.maximum(m0, 1e-30 * m0.max() + 1e-100), np.log(np.maximum(peaks * years, 1e-300))
    square = np.maximum((logs / decay).max(axis=0), 0)
    for _ in range(30):
        terms = np.exp(np.maximum(logs - square * decay, -700))
        step = np.log(terms.sum(axis=0)).clip(0) * terms.sum(axis=0) / np.sum(terms * decay, axis=0)
        square += step
        if np.all(step <= 1e-5 * square):
            break
    return np.sqrt(square)


def yearly_damage(peaks: Floats, m0: Floats, curve: SnCurve) -> Floats:
    """Miner's sum over ranges of twice a Rayleigh peak, whose scale is q = 2√(2 m0). With the range S1 at the knee N1,

        D = (n/N1) [(q/S1)^m Γ(1 + m/2, (S1/q)²) + (q/S1)^m′ γ(1 + m′/2, (S1/q)²)]

    for n cycles and the slopes m and m′, where Γ and γ are the upper and lower incomplete gamma functions.
    """
    scale = np.maximum(2 * np.sqrt(2 * m0) * curve.stress_concentration / 1e6, 1e-12)
    ratio = scale / (10**curve.log_a / curve.knee) ** (1 / curve.slope)
    damage = ratio**curve.slope * gamma(1 + curve.slope / 2)
    if second := curve.second_slope:
        damage *= gammaincc(1 + curve.slope / 2, ratio**-2)
        damage += ratio**second * gamma(1 + second / 2) * gammainc(1 + second / 2, ratio**-2)
    return np.sum(peaks * damage, axis=0) / curve.knee


def likely_states(basis: LongTerm) -> Mask:
    """Those that may well occur within the return period."""
    occurrences = basis.weights * basis.return_period * YEAR / _STATE_DURATION
    return occurrences >= min(_LIKELY, occurrences.max())


def largest_likely(variances: Variances, values: Floats, basis: LongTerm) -> Floats:
    """At each place, the largest of ``values`` (states, headings, places) in a likely state, at any of its headings."""
    spectra = variances.spectra
    values = values * spectra.nearly_travels()[..., None]
    return spectra.headings.unfold(values[likely_states(basis)], variances.partners).max(axis=(0, 1))


@dataclass(frozen=True, eq=False)
class Lifetime:
    """One measure of one response over the scatter diagram."""

    variances: Variances
    weights: Floats
    """Of the sea states."""
    measure: Measure
    limit: Floats | None
    steady: Floats | float = 0.0

    @classmethod
    def extreme(cls, variances: Variances, basis: LongTerm) -> "Lifetime":
        response = variances.response
        steady = 0.0 if response.steady is None else response.steady
        if variances.mean is not None:
            steady = steady + largest_likely(variances, variances.mean, basis)
        return cls(variances, basis.weights, partial(return_level, years=basis.return_period), response.limit, steady)

    @classmethod
    def fatigue(cls, variances: Variances, basis: LongTerm, curve: SnCurve) -> "Lifetime":
        limit = np.full(variances.response.count, curve.allowable_damage)
        return cls(variances, basis.weights, lambda peaks, m0: curve.life * yearly_damage(peaks, m0, curve), limit)

    def _measured(self, places: Integers, partners: Integers, error: Floats | float = 0.0, degree: int = 1) -> Floats:
        """With m0 raised by ``error``, and a spline of this degree through the headings."""
        spectra, headings = self.variances.spectra, self.variances.spectra.headings
        m0, m2 = (moment[..., places] for moment in self.variances.moments)
        rate = crossing_rate(m0, m2)
        m0 = m0 + error
        if headings.goes_round:
            rate = headings.unfold(rate, partners)
            m0 = headings.unfold(m0, partners)
            likelihood = spectra.likelihoods[degree]
        else:  # the listed headings count alike
            likelihood = spectra.travels / spectra.travels.sum(axis=1, keepdims=True)
        peaks = YEAR * (self.weights[:, None] * likelihood)[..., None] * rate
        return self.measure(peaks.reshape(-1, len(places)), m0.reshape(-1, len(places)))

    @cached_property
    def values(self) -> Floats:
        """At each place."""
        values = np.full(self.variances.response.count, np.nan)
        while len(left := np.flatnonzero(np.isnan(values))):
            places, partners = self.variances.with_images(left[:_PLACES_AT_ONCE])
            values[places] = np.nan_to_num(self._measured(places, partners))
        return values + self.steady

    @cached_property
    def utilisation(self) -> Floats:
        """As `StormMaxima.utilisation`."""
        return self.values / self._scale

    @cached_property
    def _scale(self) -> Floats:
        return scale_of(self.limit, self.variances.response.count)

    def governing(self) -> ExtremeValue:
        response = self.variances.response
        ranked = np.argsort(-limited(self.utilisation, self.limit), kind="stable")
        place = int(ranked[0])
        rises = self._rises(ranked[:_WATCHED])
        return ExtremeValue(
            value=float(self.values[place]),
            limit=np.nan if self.limit is None else float(self.limit[place]),
            position=response.position(place),
            place=response.label(place),
            storm=0,
            heading=np.nan,
            errors={source: fraction_of(rise, self.utilisation[place]) for source, rise in rises.items()},
        )

    def _rises(self, watched: Integers) -> dict[str, float]:
        """The most that each source could add to the utilisation of these places. Unknown ones are left out."""
        places, partners = self.variances.with_images(watched)
        plain = self._measured(places, partners)
        scale = self._scale[places]
        rises = {
            source: ((self._measured(places, partners, error) - plain) / scale).max()
            for source, error in self.variances.errors(places, partners).items()
            if np.isfinite(error).all()
        }
        of_spreading = rises.pop("headings", 0)
        if self.variances.spectra.headings.goes_round and self.variances.headings_suffice:
            cubic = self._measured(places, partners, degree=3)
            rises["headings"] = of_spreading + SAFETY_FACTOR * np.abs((cubic - plain) / scale).max()
        return rises
