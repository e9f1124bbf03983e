"""Each check's values in the design's seas."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.basis import DesignBasis
from megafloat.design.checks import FATIGUE, JOINT_FATIGUE, LONG_TERM, responses_of
from megafloat.design.directions import check_directions
from megafloat.design.extreme_values import StormMaxima, Variances
from megafloat.design.headings import Headings
from megafloat.design.joint_loads import hot_spot_stress
from megafloat.design.long_term import Lifetime
from megafloat.design.moments import Spectra
from megafloat.design.mooring_loads import MooringLoads
from megafloat.design.responses import Response
from megafloat.design.station_keeping import StationKeeping, station_keeping
from megafloat.design.station_site import Site
from megafloat.design.view import View


def check_headings(headings: Headings, basis: DesignBasis) -> None:
    for key, seas in basis.seas.items():
        check_directions(headings, seas.states, seas.spreading, key)


@dataclass(frozen=True, eq=False)
class Assessment:
    """Nothing is summed until it is asked for."""

    view: View
    """Without the limits of frequency."""
    basis: DesignBasis

    @cached_property
    def responses(self) -> dict[str, Response]:
        return responses_of(self.view, self.basis)

    @cached_property
    def hot_spots(self) -> Response | None:
        return hot_spot_stress(self.view) if self.view.has_hot_spots else None

    @cached_property
    def storm_spectra(self) -> Spectra:
        storms = self.basis.storms
        return Spectra(self.view, storms.states, storms.spreading) if storms else Spectra(self.view, ())

    @cached_property
    def scatter_spectra(self) -> Spectra:
        assert self.basis.long_term
        return Spectra(self.view, self.basis.long_term.seas.states, self.basis.long_term.seas.spreading)

    @cached_property
    def station(self) -> StationKeeping | None:
        is_analysed = self.view.is_moored and self.basis.storms
        return station_keeping(Site(self.storm_spectra, self.basis)) if is_analysed else None

    @cached_property
    def _mooring_loads(self) -> MooringLoads | None:
        return MooringLoads(self.station) if self.station else None

    def with_moorings(self, response: Response) -> Response:
        """For the storms."""
        return replace(response, of_moorings=self._mooring_loads.of(response)) if self._mooring_loads else response

    @cached_property
    def in_storms(self) -> dict[str, StormMaxima]:
        """By the name of the check."""
        if not self.basis.storms:
            return {}
        return {
            name: StormMaxima(Variances(self.storm_spectra, self.with_moorings(response)), self.basis.extremes)
            for name, response in self.responses.items()
        }

    @cached_property
    def in_the_long_term(self) -> dict[str, Lifetime]:
        """Likewise: of the first response, and of each that has a limit."""
        if not (long_term := self.basis.long_term):
            return {}
        spectra = self.scatter_spectra
        found: dict[str, Lifetime] = {}
        for name, response in self.responses.items():
            if found and response.limit is None:
                continue
            variances = Variances(spectra, response)
            found[LONG_TERM + name] = Lifetime.extreme(variances, long_term)
            if name == "stress" and long_term.curve:
                found[FATIGUE] = Lifetime.fatigue(variances, long_term, long_term.curve)
        if long_term.curve and self.hot_spots:
            variances = Variances(spectra, self.hot_spots)
            found[JOINT_FATIGUE] = Lifetime.fatigue(variances, long_term, long_term.curve)
        return found

    def largest(self, response: Response) -> Floats:
        """At each place of a response that is no check: over the storms, and in the long term."""
        found = []
        if self.basis.storms:
            variances = Variances(self.storm_spectra, self.with_moorings(response))
            found.append(StormMaxima(variances, self.basis.extremes).values.max(axis=(0, 1)))
        if long_term := self.basis.long_term:
            variances = Variances(self.scatter_spectra, response)
            found.append(Lifetime.extreme(variances, long_term).values)
        return np.max(found, axis=0)

    @property
    def checks(self) -> dict[str, StormMaxima | Lifetime]:
        return {**self.in_storms, **self.in_the_long_term}
