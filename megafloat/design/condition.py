"""One place in one storm from one heading, as the regular waves that make up its variance.

    m0 = Σj wj ∫ |Hj|² S dω

A long-crested sea has one direction j. A short-crested one has all that it is spread over, with the weights w. A
direction that is a mirror image stands as the solved heading at the mirrored place.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.design.extreme_values import StormMaxima
from megafloat.design.moments import Spectra
from megafloat.design.responses import Piece, Response, Transfer, power
from megafloat.design.view import Source
from megafloat.sea.spectra import SeaState


@dataclass(frozen=True, eq=False)
class Direction:
    heading: int
    place: int
    density: Floats
    """w S, at each frequency."""
    weights: Floats
    """w S dω."""


def steady_part(maxima: StormMaxima) -> Floats:
    """What comes on top of the waves' part, (storms, headings, places)."""
    variances = maxima.variances
    shape = (len(variances.spectra.states), len(variances.spectra.headings.solved), variances.response.count)
    at_rest = variances.response.steady
    return maxima.in_sectors(np.broadcast_to(variances.steady, shape), 0.0 if at_rest is None else at_rest)


@dataclass(frozen=True, eq=False)
class Condition:
    """``storm``, ``heading`` and ``place`` are indices of `StormMaxima.values`."""

    maxima: StormMaxima
    storm: int
    heading: int
    place: int

    @property
    def response(self) -> Response:
        return self.maxima.variances.response

    @property
    def spectra(self) -> Spectra:
        return self.maxima.variances.spectra

    @cached_property
    def piece(self) -> Piece:
        """That of the body which the place is on."""
        return self.response.piece_at(self.place, self.spectra.view)

    @cached_property
    def source(self) -> Source:
        """The `Source` of that body in this storm."""
        return cache(self.piece.view.own(self.spectra.source(self.storm)))

    @property
    def sea(self) -> SeaState:
        return self.spectra.states[self.storm]

    @property
    def value(self) -> float:
        return float(self.maxima.values[self.storm, self.heading, self.place])

    @property
    def steady(self) -> float:
        return float(steady_part(self.maxima)[self.storm, self.heading, self.place])

    @cached_property
    def directions(self) -> list[Direction]:
        spectra, headings = self.spectra, self.spectra.headings
        image, source = headings.sources
        partners = self.maxima.variances.partners
        places = np.full(len(image), self.place) if partners is None else partners[image, self.place]
        found = []
        for system in spectra.systems_of(self.storm):
            waves = [(self.heading, self.place, 1.0)]
            if spectra.is_spread(self.storm):
                weights = spectra.direction_weights(system, headings.best_degree)[self.heading]
                waves = [each for each in zip(source.tolist(), places.tolist(), weights, strict=True) if each[2]]
            density = spectra.systems[system].density(spectra.omega)
            found += [Direction(j, place, w * density, w * spectra.weights[system]) for j, place, w in waves]
        return found

    @cached_property
    def own_transfer(self) -> Transfer:
        """Of the `piece`, in this storm."""
        return self.spectra.transfer(self.piece.response, self.storm)

    def transfer(self, direction: Direction) -> Complexes:
        """H, (frequencies, parts)."""
        place = np.array([direction.place - self.piece.places.start])
        return self.own_transfer(direction.heading, place)[:, 0].astype(complex)

    @cached_property
    def parts(self) -> Floats:
        """Of the variance, by frequency."""
        return np.sum([each.weights * power(self.transfer(each)) for each in self.directions], axis=0)

    @property
    def variance(self) -> float:
        return float(self.parts.sum())

    @cached_property
    def spectrum(self) -> Floats:
        """Of the response, (frequencies)."""
        return np.sum([each.density * power(self.transfer(each)) for each in self.directions], axis=0)

    @property
    def peak(self) -> int:
        """The index of the frequency at which that is highest."""
        return int(self.spectrum.argmax())
