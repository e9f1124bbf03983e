"""The extreme value of a response in a set of storms, and the estimate of its error.

With the spectral moments m0 and m2 of the response, and its steady part s, the extreme value in one storm is

    x = s + f √m0,

where f is `Extremes.factor`. Each source of error gives a δ that m0 could lack. Its estimate is how far the largest
x over its limit, of all storms, headings and places, would rise with m0 + δ.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats, Integers
from megafloat.design.basis import Extremes
from megafloat.design.drift_loads import mean_response
from megafloat.design.headings import Peaks
from megafloat.design.moments import SAFETY_FACTOR, Spectra
from megafloat.design.responses import Response
from megafloat.sea.water import wavenumber

SOURCES = ("frequencies", "headings", "modes", "range", "mesh")

# These are choices. bench/auto.py sets the estimates that they give beside the true errors.
_WATCHED = 250
"""Errors are estimated at so many places: those that come nearest to governing some storm."""
_MINOR_STORM = 0.2
"""A storm whose largest value is below this fraction of the governing one has less say in that choice."""
_PARABOLA_SAFETY = 2
"""On the error that `Headings.peaks` gives for its own parabola."""
_SKEW = 1e-3
"""What a parabola through three headings can miss of a broad peak that leans to one side."""
_LEAST_OF_LINEAR = 0.1
"""A spline may swing below zero beside a sharp peak. It counts as at least this fraction of what straight lines give."""
_NO_CLEARANCE = 1e-9
"""It stands for a limit of zero, so that such a place goes before all others."""


@dataclass(frozen=True)
class ExtremeValue:
    """That of the place, storm and heading that come nearest to the limit."""

    value: float
    limit: float
    """NaN if there is none."""
    position: tuple[float, ...]
    place: str
    storm: int
    """From 1; or 0 for a long-term value."""
    heading: float
    errors: dict[str, float]
    """By `SOURCES`, as fractions of the value. One that the results cannot tell is NaN or missing."""


def scale_of(limit: Floats | None, places: int) -> Floats:
    """What the places are compared by: their limits, if they have any."""
    return np.ones(places) if limit is None else np.maximum(limit, _NO_CLEARANCE)


def limited(utilisation: Floats, limit: Floats | None) -> Floats:
    """With the places whose limit is infinite put last."""
    return utilisation if limit is None else np.where(np.isinf(limit), -np.inf, utilisation)


def fraction_of(change: float, value: float) -> float:
    """Of a value of zero, any change is beyond telling."""
    if value > 0:
        return change / value
    return np.nan if change else 0.0


@dataclass(frozen=True, eq=False)
class Variances:
    """The spectral moments of one response, (states, headings, places)."""

    spectra: Spectra
    response: Response

    @cached_property
    def partners(self) -> Integers | None:
        return self.spectra.headings.partners(self.response.positions) if len(self.response.positions) else None

    @cached_property
    def long_crested(self) -> tuple[Floats, Floats]:
        """By system, and not by state."""
        return self.spectra.moments(self.response)

    def spread(self, values: Floats, partners: Integers | None, degree: int = 1) -> Floats:
        """As `Seaways.combined`."""
        return self.spectra.combined(values, partners, degree)

    @property
    def _is_spread(self) -> bool:
        return any(map(self.spectra.is_spread, range(len(self.spectra.states))))

    def short_crested(self, moment: Floats, partners: Integers | None) -> Floats:
        """`spread`, with the best spline. Straight lines between headings 45° apart would widen cos⁸ by a third."""
        linear = self.spread(moment, partners)
        if not (self._is_spread and self.spectra.headings.goes_round):
            return linear
        return np.maximum(self.spread(moment, partners, self.spectra.headings.best_degree), _LEAST_OF_LINEAR * linear)

    @cached_property
    def moments(self) -> list[Floats]:
        """m0 and m2, also at the headings at which a state does not travel."""
        drag = self.spectra.drag or ()
        if drag and all(each.is_spread for each in drag):
            return list(np.stack([each.moments(self.response, self.partners) for each in drag], axis=1))
        found = [self.short_crested(moment, self.partners) for moment in self.long_crested]
        for state, each in enumerate(drag):
            if each.is_spread:
                found[0][state], found[1][state] = each.moments(self.response, self.partners)
        return found

    @cached_property
    def mean(self) -> Floats | None:
        """The size of the response to the mean drift, if its figure counts that."""
        if self.response.counts_drift and self.spectra.view.has_drift:
            return mean_response(self.spectra, self.response)
        return None

    @property
    def steady(self) -> Floats | float:
        """All that comes on top of the waves' part."""
        return sum(part for part in (self.response.steady, self.mean, self.response.of_moorings) if part is not None)

    @cached_property
    def scale(self) -> Floats:
        return scale_of(self.response.limit, self.response.count)

    def with_images(self, places: Integers) -> tuple[Integers, Integers]:
        """These and their mirror images; and the partners within that set."""
        if self.partners is None:
            return places, np.tile(np.arange(len(places)), (len(self.spectra.headings.flips), 1))
        places = np.unique(self.partners[:, places])
        return places, np.searchsorted(places, self.partners[:, places]).clip(max=len(places) - 1)

    def errors(self, places: Integers, partners: Integers) -> dict[str, Floats]:
        """δ of each source at these places."""
        m0 = self.long_crested[0]
        long_crested = {
            "frequencies": self.spectra.frequency_error(self.response, m0, places),
            "modes": self.spectra.mode_error(self.response, m0, places),
            "range": self.spectra.range_error(self.response, places),
        }
        found = {source: self.spread(error, partners) for source, error in long_crested.items()}
        if self._is_spread:
            linear = self.spread(m0[..., places], partners)
            found["headings"] = np.abs(self.short_crested(m0[..., places], partners) - linear)
        return found

    @property
    def headings_suffice(self) -> bool:
        """To show every peak in waves as long as those that hold the most variance."""
        view = self.spectra.view
        m0, m2 = self.long_crested
        omega = np.sqrt(m2.flat[m0.argmax()] / m0.max()) if m0.max() else self.spectra.omega[-1]
        wavelength = 2 * np.pi / wavenumber(omega**2 / float(view.data.g), float(view.data.water_depth))
        return self.spectra.headings.is_fine_for(view.size, wavelength)


@dataclass(frozen=True, eq=False)
class StormMaxima:
    variances: Variances
    extremes: Extremes

    @cached_property
    def all_round(self) -> Floats:
        """x, (storms, headings, places), as if each storm could travel at every heading."""
        m0, m2 = self.variances.moments
        return self.extremes.factor(m0, m2) * np.sqrt(m0) + self.variances.steady

    def in_sectors(self, values: Floats, otherwise: Floats | float = 0.0) -> Floats:
        travels = self.variances.spectra.travels
        return values if travels.all() else np.where(travels[..., None], values, otherwise)

    @cached_property
    def values(self) -> Floats:
        """x. Outside a storm's sector the water is still."""
        at_rest = self.variances.response.steady
        return self.in_sectors(self.all_round, 0.0 if at_rest is None else at_rest)

    def peaks(self) -> tuple[Floats, Peaks]:
        """The watched places' utilisation round the circle, and its peaks. Those outside the sectors are zero."""
        places, partners = self.watched
        spectra = self.variances.spectra
        around = spectra.headings.unfold(self.all_round[..., places] / self.variances.scale[places], partners)
        peaks = spectra.headings.peaks(around)
        return around * spectra.counts(peaks), peaks

    @cached_property
    def utilisation(self) -> Floats:
        """x over its limit; or x itself, where there is none."""
        return self.values / self.variances.scale

    @cached_property
    def watched(self) -> tuple[Integers, Integers]:
        """The places that could come to govern some storm, and their partners."""
        by_storm = self.utilisation.max(axis=1)
        largest = np.maximum(by_storm.max(axis=1, keepdims=True), _MINOR_STORM * by_storm.max() + 1e-300)
        nearness = (by_storm / largest).max(axis=0)
        return self.variances.with_images(np.argsort(-nearness)[:_WATCHED])

    def rise(self, error: Floats) -> Floats:
        """Of the watched places' utilisation, if m0 grows by ``error``."""
        places = self.watched[0]
        m0, m2 = (moment[..., places] for moment in self.variances.moments)
        return self.in_sectors(
            self.extremes.factor(m0, m2) * (np.sqrt(m0 + error) - np.sqrt(m0)) / self.variances.scale[places]
        )

    def governing(self) -> ExtremeValue:
        response = self.variances.response
        storm, heading, place = np.unravel_index(
            self.in_sectors(limited(self.utilisation, response.limit), -np.inf).argmax(), self.utilisation.shape
        )
        return ExtremeValue(
            value=float(self.values[storm, heading, place]),
            limit=np.nan if response.limit is None else float(response.limit[place]),
            position=response.position(int(place)),
            place=response.label(int(place)),
            storm=int(storm) + 1,
            heading=float(self.variances.spectra.headings.solved[heading]),
            errors=self._errors(),
        )

    def between_headings(self) -> float:
        """What a peak between them could add, as a fraction; or NaN if they are too few to tell."""
        if not self.variances.headings_suffice:
            return np.nan
        top = self.utilisation.max()
        around, peaks = self.peaks()
        highest = around * (1 + SAFETY_FACTOR * (peaks.gain - 1) + _PARABOLA_SAFETY * peaks.error)
        return fraction_of(max(highest.max() - top, 0), top) + _SKEW

    def _errors(self) -> dict[str, float]:
        places, partners = self.watched
        watched = self.utilisation[..., places]
        top = self.utilisation.max()
        errors = {
            source: fraction_of((watched + self.rise(error)).max() - top, top)
            for source, error in self.variances.errors(places, partners).items()
        }
        errors["headings"] = errors.get("headings", 0) + self.between_headings()
        return {source: float(np.maximum(error, 0)) for source, error in errors.items()}


def with_uncertainty(value: float, bound: float, sources: Mapping[str, float | None]) -> float:
    """The most that a figure could be: bound × (1 + the other sources) + value × the range's.

    What the figure leaves out shares its errors of discretisation. But the range's part is an amount of energy that is
    missing, and does not grow with the bound.
    """
    known = {name: part for name, part in sources.items() if part is not None and not np.isnan(part)}
    of_range = known.pop("range", 0.0)
    return bound * (1 + sum(known.values())) + value * of_range


@dataclass(frozen=True, eq=False)
class GivenVariances(Variances):
    """With these moments in place of its own."""

    given: Sequence[Floats] = ()

    @cached_property
    def moments(self) -> list[Floats]:
        return list(self.given)
