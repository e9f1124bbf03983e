"""What a check's figure leaves out because the case does not speak of it, and how much that could add.

An `Omission` adds to the response's variance, to its steady part, or to the factor on its deviation. A figure with all
of its omissions is its bound, and only a bound within the limit can pass.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.basis import DesignBasis, Extremes
from megafloat.design.between_storms import between_storms
from megafloat.design.checks import FATIGUE, FATIGUES, criterion_of
from megafloat.design.drag import Linearisation
from megafloat.design.drift_loads import (
    mean_response,
    reflected_response,
    response_beyond_the_range,
    slow_drift_factors,
)
from megafloat.design.extreme_values import GivenVariances, StormMaxima, Variances
from megafloat.design.long_term import Lifetime, largest_likely
from megafloat.design.omission import Omission
from megafloat.design.resonances import resonances_beyond
from megafloat.design.sea_limits import SeaLimits, outside_the_range, still_rising
from megafloat.design.storms import storms_in
from megafloat.design.stress_omissions import stress_at_rest, stress_omissions

CONTOUR_RISK = 0.1
"""A contour leaves out the scatter of the extremes within a state. DNV-RP-C205 makes up for it by a high fractile."""
_LONG_TERM_PEAK = 4.8
_FATIGUE_PEAK = 3.0
"""In deviations: about the largest of 100,000 peaks, and the peaks that do most damage on a slope of 5."""
_WIDEN = "Widen the range of frequencies, with smaller panels if need be."


def _outside_the_range(variances: Variances) -> list[Floats]:
    """What that could add to m0 and m2."""
    m0 = variances.spread(outside_the_range(variances.spectra, variances.response), variances.partners)
    return [m0, m0 * variances.spectra.omega[-1] ** 2]


@dataclass(frozen=True, eq=False)
class Bounds:
    """Of one check."""

    name: str
    check: StormMaxima | Lifetime
    basis: DesignBasis
    of_moorings: Floats | None = None
    """For a long-term figure: the most that they add to each place in the storms."""

    @property
    def _variances(self) -> Variances:
        return self.check.variances

    def utilisation(self, omissions: Sequence[Omission]) -> Floats:
        """With these. It has the shape of the check's own."""
        check, variances = self.check, self._variances
        moments = variances.moments
        added = [each.moments for each in omissions if each.moments]
        if added:
            moments = [sum(more, own) for own, *more in zip(moments, *added, strict=True)]
            check = replace(check, variances=GivenVariances(variances.spectra, variances.response, moments))
        steady = sum((each.steady for each in omissions if each.steady is not None), np.zeros(1))
        if isinstance(check, Lifetime):
            assert self.basis.long_term
            if steady.ndim > 1:
                steady = largest_likely(variances, steady, self.basis.long_term)
            return check.utilisation + steady / variances.scale
        for rule in filter(None, (each.extremes for each in omissions)):
            steady = steady + (rule.factor(*moments) - check.extremes.factor(*moments)).clip(0) * np.sqrt(moments[0])
        travels = np.any(
            [variances.spectra.travels, *(each.travels for each in omissions if each.travels is not None)], axis=0
        )
        return np.where(travels[..., None], (check.all_round + steady) / variances.scale, check.utilisation)

    @cached_property
    def omissions(self) -> list[Omission]:
        found = [*self._of_a_contour(), *self._of_the_seas(), *self._of_the_sectors(), *self._of_drag()]
        if criterion_of(self.name).name == "stress":
            found += stress_omissions(self._variances, self.basis.stress, self.name == FATIGUE)
        if self.name not in FATIGUES:
            found += [*self.at_rest(), *self._of_drift()]
        if self.of_moorings is not None:
            what = "the moorings' loads in the long term, for which the storms' stand"
            found.append(Omission(what, "Add margin.", steady=self.of_moorings))
        return found

    def _of_a_contour(self) -> Iterator[Omission]:
        basis, extremes = self.basis, self.basis.extremes
        if basis.contour is None or not isinstance(self.check, StormMaxima):
            return
        duration = extremes.duration or basis.state_duration
        if not extremes.risk:
            yield Omission(
                f"the scatter of the extremes along a contour, for which the {1 - CONTOUR_RISK:.0%} fractile stands",
                f"Set storms.risk = {CONTOUR_RISK:g} and storms.duration = {duration:g}, or give a [scatter] in its place.",
                extremes=Extremes(duration=duration, risk=CONTOUR_RISK),
            )
        elif not basis.counts_waves:
            yield Omission(
                f"that the contour's sea states last longer than {extremes.waves:g} waves",
                f"Set storms.duration = {duration:g}.",
                extremes=replace(extremes, duration=duration),
            )
        yield Omission(
            "the seas between the contour's points",
            "Raise storms.contour.points.",
            between_storms(self.check, basis.contour),
        )

    def _of_the_seas(self) -> Iterator[Omission]:
        variances = self._variances
        seas, in_storms = SeaLimits(variances.spectra), isinstance(self.check, StormMaxima)
        if in_storms and seas.short.any():
            yield Omission(
                f"the waves of {storms_in(seas.short)} that are shorter than the frequencies reach",
                _WIDEN,
                [seas.short[:, None, None] * each for each in _outside_the_range(variances)],
            )
        rising = still_rising(variances.spectra, variances.response, criterion_of(self.name).is_water_height)
        if rising is not None:
            m0 = variances.spread(rising, variances.partners) * (seas.covered | seas.short)[:, None, None]
            yield Omission(
                "the waves beyond the highest frequency, where the response is still rising",
                _WIDEN,
                [m0, m0 * variances.spectra.omega[-1] ** 2],
            )
        if resonant := resonances_beyond(variances.spectra, variances.response):
            described = (seas.covered | seas.short)[:, None, None]
            yield Omission(
                "the joints' resonances that lie above the highest frequency",
                _WIDEN,
                [described * variances.spread(each, variances.partners) for each in resonant],
            )
        if seas.too_steep.any():
            which = storms_in(seas.too_steep) if in_storms else "some states of the scatter diagram"
            lengthened = replace(variances, spectra=seas.lengthened)
            parts = zip(lengthened.moments, _outside_the_range(lengthened), variances.moments, strict=True)
            yield Omission(
                f"that the sea of {which} is too steep to exist, and would have a longer period",
                "Check Hs and the period.",
                [seas.too_steep[:, None, None] * (inside + outside - own).clip(0) for inside, outside, own in parts],
            )

    def _of_the_sectors(self) -> Iterator[Omission]:
        spectra = self._variances.spectra
        if isinstance(self.check, StormMaxima) and np.any((nearly := spectra.nearly_travels()) != spectra.travels):
            yield Omission(
                "the ends of the storms' sectors, for which the nearest headings outside them stand",
                'Add those ends to waves.headings, or use "auto".',
                travels=nearly,
            )

    def _of_drag(self) -> Iterator[Omission]:
        """The two are found together, and the larger counts."""
        variances = self._variances
        spectra = variances.spectra
        if not spectra.drag:
            return
        peak = _FATIGUE_PEAK if self.name in FATIGUES else _LONG_TERM_PEAK
        if isinstance(self.check, StormMaxima):
            rates = np.array([2 * np.pi / state.period("tz") for state in spectra.states])
            peak = float(self.check.extremes.factor(np.ones(len(rates)), rates**2).max())
        others = [Linearisation(peak)]
        what = "that a quadratic force has higher peaks than its linear stand-in"
        if spectra.view.has_shelter:
            others.append(Linearisation(in_still_water=True))
            what += ", and that the water behind a fixed body may lie still"
        found = [replace(variances, spectra=spectra.linearised_as(each)).moments for each in others]
        added = [(np.max(more, axis=0) - own).clip(0) for own, *more in zip(variances.moments, *found, strict=True)]
        yield Omission(what, "Add margin.", added)

    def at_rest(self) -> Iterator[Omission]:
        view, criterion = self._variances.spectra.view, criterion_of(self.name).name
        if criterion == "stress":
            yield from stress_at_rest(self._variances, self.basis.stress)
        if criterion == "deck_slope":
            slopes = view.data.deck_mode_shape.values[:, 1:] @ view.data.rest_position.values
            yield Omission("the deck's slope at rest", "Balance the masses.", steady=np.linalg.norm(slopes, axis=1))

    def _of_drift(self) -> Iterator[Omission]:
        variances = self._variances
        spectra, response = variances.spectra, variances.response
        if response.per_drift is None:
            return
        if spectra.view.has_drift:
            mean = mean_response(spectra, response)
            mend = "Add margin."
            beyond = response_beyond_the_range(spectra, response)
            slow = slow_drift_factors(spectra)[:, None, None] if self.basis.allows_for_slow_drift else 0
            yield Omission(
                "the drift force of the waves that are shorter than the frequencies reach",
                _WIDEN,
                steady=(1 + slow) * beyond,
            )
        else:
            mean = reflected_response(spectra, response)
            mend = "It is bounded as if each hull reflected every wave. "
            mend += "Add margin." if len(spectra.view.bodies) > 1 else "Set output.drift = true."
        if variances.mean is None:
            yield Omission("the mean drift force that the joints carry", mend, steady=mean)
        if self.basis.allows_for_slow_drift:
            yield Omission(
                "the slowly varying drift force",
                "Add margin; or set check.slow_drift = false, if it is allowed for in the limit.",
                steady=slow_drift_factors(spectra)[:, None, None] * mean,
            )
