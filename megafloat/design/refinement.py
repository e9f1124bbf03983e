"""Which frequencies and headings to solve next, so that the storm maxima settle.

Each value u (an extreme value over its limit) has a mark M, the largest value that it competes with, and an error
estimate e. It is settled once

    u + e ≤ M + tolerance × size,

so values far below the mark need no care. Where one is not, the intervals that hold most of its error are halved, and
the gaps beside its peak over the headings are divided. It is judged in long-crested seas, whose peaks are the sharpest.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from megafloat.arrays import Floats, Mask
from megafloat.design.basis import DesignBasis
from megafloat.design.checks import CRITERION, responses_of
from megafloat.design.directions import long_crested
from megafloat.design.extreme_values import StormMaxima, Variances
from megafloat.design.headings import Headings
from megafloat.design.moments import Spectra
from megafloat.design.storms import MOST_ENERGY_OUTSIDE, energy_outside, in_waves
from megafloat.design.view import View
from megafloat.sea.spectra import SeaState

# These are choices between time and care. None enters an error estimate, and bench/auto.py measures what they reach.
_HEIGHT_POWERS = (3, 6, 30)
"""A state's part in fatigue goes with its weight times Hs³ to Hs⁶, and in the extreme with a far higher power."""
_STATES_FOR_A_POWER = 4
_MINOR_STORM = 0.3
"""A storm's own mark is at least this fraction of the governing one."""
_LOOSE_SIZE = 2
"""The size of a check that is not followed closely: so many times its mark, and at least its limit."""
_HEADING_LOOSENESS = 6
"""The largest value at each heading, which the report plots, gets so many times the tolerance."""
_MINOR_HEADING = 0.2
"""As `_MINOR_STORM`, for a heading's."""
_MOST_AT_ONCE = 40
"""Pairs of a storm and a heading that are looked into in one round."""
_MAIN_ERROR = 0.3
"""An interval is halved if its error is over this fraction of the worst interval's."""
_NARROWEST_INTERVAL = 1e-6
"""As a fraction of its frequency."""
_CONTENDER = 0.93
"""While the frequencies are rough, a peak that reaches this fraction of the mark may yet govern."""
_MOST_HALVINGS = 2
"""Of a gap between headings, in one round."""
_NARROWEST_GAP = 0.1
"""In degrees."""


@dataclass(frozen=True)
class Refinement:
    """What to add."""

    frequencies: list[float]
    headings: list[float]


@dataclass(frozen=True, eq=False)
class _Followed:
    """One response at its watched places. The arrays broadcast to (storms, headings, places)."""

    maxima: StormMaxima
    closely: bool
    values: Floats
    marks: Floats
    size: Floats


def states_to_follow(basis: DesignBasis) -> tuple[SeaState, ...]:
    """The storms; and of a scatter diagram, the states that most likely govern its extremes and its fatigue."""
    chosen = long_crested(basis.storms.states, basis.storms.spreading) if basis.storms else []
    if long_term := basis.long_term:
        states = long_term.seas.states
        hs = np.array([state.whole_hs for state in states])
        leading = [np.argsort(-long_term.weights * hs**power)[:_STATES_FOR_A_POWER] for power in _HEIGHT_POWERS]
        chosen += [replace(each, sector=None) for each in long_crested([states[k] for k in np.unique(leading)], None)]
    return tuple(chosen)


def refinement(
    results: xr.Dataset, basis: DesignBasis, for_frequencies: float, for_headings: float, rough: bool
) -> Refinement:
    """A tolerance of 0 leaves that as it is. ``rough`` says that the frequencies are still far too few."""
    spectra = Spectra(View(in_waves(results)), states_to_follow(basis))
    omega = spectra.omega
    unsettled = np.zeros(len(omega) - 1, bool)
    headings: set[float] = set()
    for followed in _followed(spectra, basis):
        if for_frequencies:
            unsettled |= _unsettled_intervals(followed, for_frequencies)
        if for_headings:
            headings.update(_finer_headings(followed, for_headings, rough))
    with_neighbours = np.convolve(unsettled, np.ones(3), "same") > 0
    halved = np.flatnonzero(with_neighbours & (np.diff(omega) > _NARROWEST_INTERVAL * omega[1:]))
    middles = [float(f"{value:.12g}") for value in (omega[halved] + omega[halved + 1]) / 2]
    return Refinement(middles, sorted(headings - set(spectra.headings.solved.tolist())))


def possible_headings(headings: Headings) -> list[float]:
    """These, and all that one round could add to them."""
    parts = 2**_MOST_HALVINGS
    between = headings.circle[:, None] + headings.gaps[:, None] * np.arange(1, parts) / parts
    return sorted({*headings.solved.tolist(), *headings.folded(np.round(between.ravel(), 4)).tolist()})


def _followed(spectra: Spectra, basis: DesignBasis) -> Iterator[_Followed]:
    """The responses that have a limit or are followed closely; or all, if there is none such."""
    responses = responses_of(spectra.view, basis)
    chosen = [name for name, each in responses.items() if CRITERION[name].followed_closely or each.limit is not None]
    in_range = energy_outside(spectra.states, spectra.omega).sum(axis=1) <= MOST_ENERGY_OUTSIDE
    for name in chosen if any(not CRITERION[name].is_guard for name in chosen) else responses:
        maxima = StormMaxima(Variances(spectra, responses[name]), basis.extremes)
        values = maxima.utilisation[..., maxima.watched[0]]
        top = values.max()
        if not top > 0:
            continue
        if CRITERION[name].followed_closely:
            marks = np.maximum(values.max(axis=(1, 2)), np.where(in_range, _MINOR_STORM, 1) * top)[:, None, None]
            yield _Followed(maxima, True, values, marks, marks)
        else:
            marks = np.full((1, 1, 1), top)
            size = marks if responses[name].limit is None else np.maximum(_LOOSE_SIZE * marks, 1)
            yield _Followed(maxima, False, values, marks, size)


def _unsettled_intervals(followed: _Followed, tolerance: float) -> Mask:
    """Those that hold most of the error of the values that are not settled."""
    variances = followed.maxima.variances
    spectra = variances.spectra
    places = followed.maxima.watched[0]
    slack = tolerance * followed.size
    error = spectra.frequency_error(variances.response, variances.long_crested[0], places)
    highest = followed.values + followed.maxima.rise(error)
    excess = (highest - followed.marks) / slack
    if followed.closely:
        of_heading = followed.values.max(axis=(0, 2), keepdims=True)
        own_slack = _HEADING_LOOSENESS * slack.max() * np.maximum(of_heading / of_heading.max(), _MINOR_HEADING)
        excess = np.maximum(excess, (highest - of_heading) / own_slack)
    worst = excess.max(axis=2)
    unsettled = np.zeros(len(spectra.omega) - 1, bool)
    for pair in np.argsort(-worst, axis=None)[: min(_MOST_AT_ONCE, np.sum(worst > 1))]:
        storm, heading = np.unravel_index(pair, worst.shape)
        place = places[excess[storm, heading].argmax()]
        errors = spectra.error_by_interval(variances.response, int(storm), int(heading), int(place))
        unsettled |= errors > _MAIN_ERROR * errors.max()
    return unsettled


def _finer_headings(followed: _Followed, tolerance: float, rough: bool) -> Iterator[float]:
    """Round each peak that could pass its mark, steps so fine that the peak may lie anywhere between them.

    A peak of curvature c in the logarithm, midway between headings Δ apart, is missed by the fraction cΔ²/4.
    """
    headings = followed.maxima.variances.spectra.headings
    slack = tolerance * followed.size
    around, peaks = followed.maxima.peaks()
    if rough:  # the peaks will still move, and change places
        unsettled = (peaks.curvature > 0) & (around * peaks.gain > _CONTENDER * followed.marks)
    else:
        unsettled = around * (peaks.gain + peaks.error / 2) > followed.marks + slack
    steps = np.sqrt(4 * slack / followed.marks / np.maximum(peaks.curvature * unsettled, 1e-12)).min(axis=(0, 2))
    for k in np.flatnonzero(unsettled.any(axis=(0, 2))):
        for gap in (-headings.gaps[k - 1], headings.gaps[k]):
            if abs(gap) > _NARROWEST_GAP:
                parts = 2 ** np.clip(np.ceil(np.log2(abs(gap) / steps[k])), 0 if rough else 1, _MOST_HALVINGS)
                wanted = headings.circle[k] + gap * np.arange(1, parts) / parts
                yield from headings.folded(np.round(wanted, 4)).tolist()
