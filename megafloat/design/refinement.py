"""Which frequencies and headings to solve next, so that the storm maxima settle."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.design.basis import Basis
from megafloat.design.figures import StormMaxima, Variances
from megafloat.design.moments import Spectra
from megafloat.design.responses import responses_of
from megafloat.design.storms import in_waves
from megafloat.sea.spectra import SeaState

_CLOSELY = ("stress", "vertical_bending_moment")
"""Of these, each storm's maximum is followed and not only the largest."""
_SHARE = 0.45
"""Of the tolerance, for the frequencies and again for the headings."""
_CELLS = 40
_FINEST_HEADING = 0.25


@dataclass(frozen=True)
class Wishes:
    frequencies: list[float]
    headings: list[float]


def states_to_follow(basis: Basis) -> tuple[SeaState, ...]:
    """The storms; and of a scatter diagram, the states that most likely govern its extremes and its fatigue."""
    chosen = list(basis.storms.states if basis.storms else ())
    if long_term := basis.long_term:
        states = long_term.seas.states
        hs = np.array([state.hs for state in states])
        chosen += [
            states[k]
            for k in sorted({k for power in (3, 6, 30) for k in np.argsort(-long_term.weights * hs**power)[:4]})
        ]
    return tuple(chosen)


def wishes(results: xr.Dataset, basis: Basis, tolerance: float, more_frequencies: bool, more_headings: bool) -> Wishes:
    """Judged in long-crested seas, whose peaks are the sharpest."""
    spectra = Spectra(in_waves(results), states_to_follow(basis))
    responses = responses_of(spectra.results, basis)
    followed = [each for each in responses if each.name in _CLOSELY or each.limit is not None] or responses
    urgency, headings = np.zeros(len(spectra.omega) - 1), set()
    for response in followed:
        maxima = StormMaxima(Variances(spectra, response), basis.extremes)
        used = (maxima.values / maxima.scale)[..., maxima.watched[0]]
        # What each value must not pass by more than the tolerance. A check that is far from its limit needs less.
        if response.name in _CLOSELY:
            marks = np.maximum(used.max(axis=(1, 2), keepdims=True), 0.3 * used.max())
        else:
            marks = np.full((1, 1, 1), used.max())
        slack = (
            _SHARE
            * tolerance
            * (marks if response.name in _CLOSELY or response.limit is None else np.maximum(2 * marks, 1))
        )
        if more_frequencies and used.max() > 0:
            urgency = np.maximum(urgency, _urgency(maxima, used, marks, slack))
        if more_headings and used.max() > 0:
            headings |= set(_better_headings(maxima, used, marks + slack))
    split = np.flatnonzero(
        np.convolve(urgency > 0, np.ones(3), "same") * (np.diff(spectra.omega) > 1e-6 * spectra.omega[1:])
    )
    middles = [float(f"{value:.12g}") for value in (spectra.omega[split] + spectra.omega[split + 1]) / 2]
    return Wishes(middles, sorted(headings - set(spectra.compass.headings.tolist())))


def _urgency(maxima: StormMaxima, used: Floats, marks: Floats, slack: Floats) -> Floats:
    """Positive on the intervals that hold most of the error of the values that are in doubt."""
    spectra, response, places = maxima.variances.spectra, maxima.variances.response, maxima.watched[0]
    highest = used + maxima.rise(spectra.frequency_error(response, maxima.variances.long_crested[0], places))
    excess = (highest - marks) / slack
    if response.name in _CLOSELY:  # and, less closely, the largest at each heading
        own = used.max(axis=(0, 2), keepdims=True)
        excess = np.maximum(excess, (highest - own) / (4 * slack.max() * np.maximum(own / used.max(), 0.2)))
    urgency, worst = np.zeros(len(spectra.omega) - 1), excess.max(axis=2)
    for cell in np.argsort(-worst, axis=None)[: min(_CELLS, np.sum(worst > 1))]:
        state, j = np.unravel_index(cell, worst.shape)
        errors = spectra.error_by_interval(response, int(state), int(j), int(places[excess[state, j].argmax()]))
        urgency += errors > 0.3 * errors.max()
    return urgency


def _better_headings(maxima: StormMaxima, used: Floats, allowed: Floats) -> Iterator[float]:
    compass = maxima.variances.spectra.compass
    around = compass.unfold(used, maxima.watched[1])
    gain, doubt, vertex = compass.peaks(around)
    excess = around * (1 + 1.5 * (gain - 1) + doubt) / allowed
    for k in np.flatnonzero(excess.max(axis=(0, 2)) > 1):
        state, place = np.unravel_index(excess[:, k].argmax(), excess[:, k].shape)
        here, peak = compass.circle[k], vertex[state, k, place]
        wanted = [here - compass.gaps[k - 1] / 2, here + compass.gaps[k] / 2]
        wanted = [peak] if 1.5 * (gain[state, k, place] - 1) > 2 * doubt[state, k, place] else wanted
        yield from compass.folded(np.round(np.array(wanted) / _FINEST_HEADING) * _FINEST_HEADING).tolist()
