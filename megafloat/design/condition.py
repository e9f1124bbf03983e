"""One place in one storm from one heading, as the regular waves that make up its variance.

    m0 = Σj wj ∫ |Hj|² S dω

A long-crested sea has one direction j. A short-crested one has all that it is spread over, with the weights w. A
direction that is a mirror image stands as the solved heading at the mirrored place.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.design.extreme_values import StormMaxima
from megafloat.design.moments import Spectra, power
from megafloat.design.responses import Piece, Response
from megafloat.sea.spectra import SeaState


@dataclass(frozen=True)
class Direction:
    heading: int
    place: int
    weight: float


def steady_part(maxima: StormMaxima) -> Floats:
    """What comes on top of the waves' part, (storms, headings, places)."""
    variances = maxima.variances
    shape = (len(variances.spectra.states), len(variances.spectra.headings.solved), variances.response.count)
    return np.broadcast_to(variances.steady, shape)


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

    def source(self, name: str) -> Complexes:
        """The `Source` of that body in this storm."""
        return self.piece.view.stored(name)

    @property
    def sea(self) -> SeaState:
        return self.spectra.states[self.storm]

    @property
    def value(self) -> float:
        return float(self.maxima.values[self.storm, self.heading, self.place])

    @property
    def steady(self) -> float:
        return float(steady_part(self.maxima)[self.storm, self.heading, self.place])

    @property
    def weights(self) -> Floats:
        """S dω, (frequencies)."""
        return self.spectra.weights[self.storm]

    @cached_property
    def directions(self) -> list[Direction]:
        variances = self.maxima.variances
        if not variances.spreading:
            return [Direction(self.heading, self.place, 1.0)]
        headings = self.spectra.headings
        numbers = np.arange(len(headings.solved) * self.response.count).reshape(len(headings.solved), -1)
        sources = headings.unfold(numbers, variances.partners)[:, self.place]
        weights = headings.weights(variances.spreading, headings.best_degree)[self.heading]
        return [
            Direction(*divmod(int(source), self.response.count), float(weight))
            for source, weight in zip(sources, weights, strict=True)
            if weight
        ]

    def transfer(self, direction: Direction) -> Complexes:
        """H, (frequencies, parts)."""
        return self.response.transfer(direction.heading, np.array([direction.place]))[:, 0].astype(complex)

    @cached_property
    def gain(self) -> Floats:
        """Σ w |H|², (frequencies)."""
        return np.sum([each.weight * power(self.transfer(each)) for each in self.directions], axis=0)

    @property
    def variance(self) -> float:
        return float(self.weights @ self.gain)

    @property
    def spectrum(self) -> Floats:
        """Of the response, (frequencies)."""
        return self.gain * self.sea.density(self.spectra.omega)

    @property
    def peak(self) -> int:
        """The index of the frequency at which that is highest."""
        return int(self.spectrum.argmax())
