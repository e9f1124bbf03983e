"""Which sea states can exist, and which the frequencies describe."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats, Mask
from megafloat.design.moments import Spectra
from megafloat.design.responses import Response, power
from megafloat.design.storms import covered, energy_outside, is_only_too_short

STEEPEST = 0.1
"""Hs over the length of a wave of the zero-crossing period. DNV-RP-C205 gives it for short seas, and 1/15 for long."""
HIGHEST = 0.6
"""Hs over the depth. It is about what is left of the steepness in shallow water, where the sea is breaking."""
_LONGEST_SHORT_WAVE = 0.5
"""As a fraction of the hull's size. The range must reach such waves, to hold the peak of every response."""
_TOP_OF_RANGE = 0.75
_GROWTH_BEYOND = 2.0
"""Beyond the range, a response may reach so many times its largest above that fraction of the highest frequency."""
_OF_THE_PEAK = 0.2
"""Or this fraction of its peak, in the mean over the spectrum, for resonances there. Both are choices."""
_BEFORE_THE_END = 0.9
_RESONANT_GROWTH = 10.0
"""The peak of a resonance with a damping ratio of 0.05. It is taken for all the waves beyond the range."""
_AT_A_WALL = 2.5
"""Over the wave's height. Reflection alone gives 2, and a little more near a corner."""


@dataclass(frozen=True, eq=False)
class SeaLimits:
    """Its masks go by sea state."""

    spectra: Spectra

    @cached_property
    def _hs(self) -> Floats:
        return np.array([each.hs for each in self.spectra.systems])

    @cached_property
    def _omega(self) -> Floats:
        return np.array([2 * np.pi / state.period("tz") for state in self.spectra.systems])

    @cached_property
    def _steepness(self) -> Floats:
        return self._hs * self._omega**2 / (2 * np.pi * self.spectra.view.water.gravity)

    @cached_property
    def too_steep(self) -> Mask:
        """Even for deep water."""
        return self.spectra.by_state(self._steepness, np.maximum) > STEEPEST

    @cached_property
    def too_high(self) -> Mask:
        """For the depth h: above `HIGHEST`, or above Miche's limit in the form Hs = 0.1 λ tanh kh."""
        water = self.spectra.view.water
        k = np.array([water.wavenumber(omega) for omega in self._omega])
        breaks = self._hs > STEEPEST * 2 * np.pi / k * np.tanh(k * water.depth)
        whole = np.sqrt(self.spectra.by_state(self._hs**2))
        return (whole > HIGHEST * water.depth) | (self.spectra.by_state(breaks, np.logical_or) & ~self.too_steep)

    @cached_property
    def covered(self) -> Mask:
        return covered(self.spectra.states, self.spectra.omega)

    @cached_property
    def sound(self) -> Mask:
        return self.covered & ~self.too_steep & ~self.too_high

    @cached_property
    def short(self) -> Mask:
        """Those that the frequencies miss only in waves so short that `outside_the_range` bounds the rest."""
        view, omega = self.spectra.view, self.spectra.omega
        shortest = 2 * np.pi / view.water.wavenumber(omega[-1])
        reaches = shortest <= _LONGEST_SHORT_WAVE * view.size[:2].max()
        return ~self.covered & is_only_too_short(self.spectra.states, omega) & reaches & self.covered.any()

    @cached_property
    def lengthened(self) -> Spectra:
        """With each state that is too steep at the shortest period that its height can have."""
        spectra, stretch = self.spectra, np.sqrt(np.maximum(self._steepness / STEEPEST, 1))
        systems = [replace(each, scale=each.scale / by) for each, by in zip(spectra.systems, stretch, strict=True)]
        swells = iter(systems[len(spectra.states) :])
        states = [
            replace(state, swell=state.swell and replace(state.swell, state=next(swells)))
            for state in systems[: len(spectra.states)]
        ]
        return replace(spectra, states=states)


def top_of_the_range(omega: Floats) -> Mask:
    """The frequencies whose response stands for that beyond the highest."""
    return omega >= _TOP_OF_RANGE * omega[-1]


def outside_the_range(spectra: Spectra, response: Response) -> Floats:
    """(states, headings, places): the variance that the waves outside the range could add.

    A hull that is several waves long responds ever less to shorter ones. So the end of the range bounds what lies beyond.
    """
    growth = np.where(top_of_the_range(spectra.omega), _GROWTH_BEYOND, _OF_THE_PEAK)[:, None]
    peaks = [(growth**2 * squares).max(axis=0) for squares in _squares(spectra, response)]
    return np.multiply.outer(_variance_outside(spectra).sum(axis=1), peaks)


def still_rising(spectra: Spectra, response: Response, is_water_height: bool) -> Floats | None:
    """The same for a resonance beyond the range, over what the range's uncertainty holds; or None with no sign of one.

    The sign is a response that is largest at the highest frequency, and rises there at least as fast as ω.
    """
    omega = spectra.omega
    if len(omega) < 2:
        return None
    before = np.abs(omega[:-1] - _BEFORE_THE_END * omega[-1]).argmin()
    at_the_end, held, envelope = [], [], np.zeros(len(omega))
    for squares in _squares(spectra, response):
        least = np.maximum(squares.max(axis=0), squares[before] * (omega[-1] / omega[before]) ** 2)
        at_the_end.append(np.where(squares[-1] >= least, squares[-1], 0))
        held.append(spectra.ends[1] @ squares)
        envelope = np.maximum(envelope, squares.max(axis=1))
    if not np.any(at_the_end):
        return None
    peaks = _RESONANT_GROWTH**2 * np.array(at_the_end)
    if is_water_height and _holds_a_sloshing_peak(envelope):
        peaks = np.minimum(peaks, envelope.max())
    return np.multiply.outer(_variance_outside(spectra)[:, 1], (peaks - held).clip(0))


def _holds_a_sloshing_peak(envelope: Floats) -> bool:
    """Of the water's |H|², at its worst place and heading.

    A chamber sloshes in a whole series of modes, each with its crests elsewhere, so some gauge rises at any frequency.
    Shorter waves reach less far under the skirts, so a peak that the range has passed stands for the later ones.
    """
    return bool(envelope.max() > max(envelope[-1], _AT_A_WALL**2))


def _squares(spectra: Spectra, response: Response) -> Iterator[Floats]:
    """|H|², (frequencies, places), for each heading."""
    return (power(response.transfer(j, slice(None))) for j in range(len(spectra.headings.solved)))


def _variance_outside(spectra: Spectra) -> Floats:
    """(states, 2): the sea's, below the range and above it."""
    return energy_outside(spectra.systems, spectra.omega) * [[each.hs**2 / 16] for each in spectra.systems]
