"""The significant wave height at which a check reaches its limit, with each storm's period and spectrum kept.

With Hs raised by the factor λ, the extreme value at one place and heading is

    x = s + λ w + λ² d,

where w is the waves' part, s the part in still water, and d a mean that goes with Hs², as that from a drift force
does. The limit is reached at the least λ of all headings and places.
"""

from dataclasses import dataclass, replace

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.assessment import Assessment
from megafloat.design.condition import steady_part
from megafloat.design.extreme_values import StormMaxima
from megafloat.design.sea_limits import HIGHEST, STEEPEST
from megafloat.design.verdict import Check
from megafloat.sea.spectra import SeaState

_CALM = 1e-6
"""A λ that stands for still water."""
_ROUNDS = 8
_SETTLED = 1e-4
"""The change in λ, as a fraction, at which the search ends. A mean that goes exactly with Hs² takes two rounds."""
_SETTLED_WITH_DRAG = 5e-3


@dataclass(frozen=True)
class LimitingSea:
    storm: int
    """From 1: the one whose period and spectrum it has."""
    storm_hs: float
    tz: float
    hs: float | None
    """0 if the limit is reached in still water, and None if the computed response does not grow with Hs."""
    heading: float
    position: list[float]
    place: str
    too_steep: bool
    """It would break. That is never said of a sea no higher than the storm, since the design has to stand that."""
    too_high: bool
    """Likewise, for the depth of the water."""

    def where(self, check: Check) -> str:
        """In the words of that check."""
        return replace(check, position=self.position, place=self.place).where


def limiting_seas(assessment: Assessment, check: str, only: int | None = None) -> list[LimitingSea]:
    """One for each storm, or for ``only`` that one, from 1. The check must have a limit."""
    maxima = assessment.in_storms[check]
    if only:
        maxima = _in_seas(maxima, [maxima.variances.spectra.states[only - 1]])
    variances = maxima.variances
    data = assessment.view.data
    found = []
    pairs = zip(variances.spectra.states, _factors(maxima), strict=True)
    for number, (state, factors) in enumerate(pairs, only - 1 if only else 0):
        heading, place = np.unravel_index(factors.argmin(), factors.shape)
        hs = float(state.hs * factors.min())
        tz = state.period("tz")
        raised = state.hs < hs < np.inf
        found.append(
            LimitingSea(
                storm=number + 1,
                storm_hs=state.hs,
                tz=tz,
                hs=hs if hs < np.inf else None,
                heading=float(variances.spectra.headings.solved[heading]),
                position=[float(each) for each in variances.response.position(int(place))],
                place=variances.response.label(int(place)),
                too_steep=raised and bool(2 * np.pi * hs / (float(data.g) * tz**2) > STEEPEST),
                too_high=raised and bool(hs > HIGHEST * float(data.water_depth)),
            )
        )
    return found


def _factors(maxima: StormMaxima) -> Floats:
    """λ, (storms, headings, places)."""
    variances = maxima.variances
    limit, states = variances.response.limit, variances.spectra.states
    assert limit is not None
    steady = steady_part(maxima)
    waves = maxima.values - steady
    if variances.mean is None and not variances.spectra.drag:
        return _root(limit - steady, waves, 0.0)
    # A mean may go only nearly with Hs², as the length of a vector does, and with drag w changes too. So they are
    # taken again at each λ that is found.
    calm = steady_part(_in_seas(maxima, [state.raised(_CALM) for state in states]))
    tried = np.ones(len(steady))
    for _ in range(_ROUNDS):
        factors = _root(limit - calm, waves, (steady - calm) / tried[:, None, None] ** 2)
        least = factors.min(axis=(1, 2))
        least = np.where((least > _CALM) & (least < np.inf), least, tried)
        if np.allclose(least, tried, rtol=_SETTLED_WITH_DRAG if variances.spectra.drag else _SETTLED, atol=0):
            break
        tried = least
        raised = _in_seas(maxima, [state.raised(factor) for state, factor in zip(states, tried, strict=True)])
        steady = steady_part(raised)
        if variances.spectra.drag:
            waves = (raised.values - steady) / tried[:, None, None]
    return factors


def _root(room: Floats, waves: Floats, mean: Floats | float) -> Floats:
    """The least λ ≥ 0 at which λ w + λ² d takes up the room below the limit, or ∞."""
    with np.errstate(divide="ignore", invalid="ignore"):
        root = 2 * room / (waves + np.sqrt(waves**2 + 4 * mean * room))
    return np.where(room > 0, np.where(np.isnan(root), np.inf, root), 0.0)


def _in_seas(maxima: StormMaxima, states: list[SeaState]) -> StormMaxima:
    variances = maxima.variances
    return replace(maxima, variances=replace(variances, spectra=replace(variances.spectra, states=states)))
