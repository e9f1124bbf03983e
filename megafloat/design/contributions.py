"""An extreme value, split into parts that add up to it: a girder's stress by load, and a sum of modes by mode.

The response is a sum of terms, H = Σ Hk. With x its extreme value and s its steady part, term k contributes

    (x − s) cov(Hk, H) / var(H),    cov(Hk, H) = Re ∫ Hk · H* S dω.

For a stress of one component, that is what the term is expected to be at the instant of the extreme value. It is
negative where the term then relieves the others.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Complexes
from megafloat.design.basis import StressOptions
from megafloat.design.condition import Condition, Direction
from megafloat.design.responses import ModalSum, power
from megafloat.design.stresses import section_points
from megafloat.response.sections import SECTION_LOADS

STEADY = "still_water"
OTHER_MODES = "other_modes"
_MOST_MODES = 6
"""That are listed by name."""
_SMALLEST_MODE = 0.005
"""Nor is one listed whose part is below this fraction."""


@dataclass(frozen=True)
class Contribution:
    name: str
    """One of `SECTION_LOADS`, a mode's name, `OTHER_MODES` or `STEADY`."""
    value: float
    alone: float
    """The extreme value that it would have by itself, in the same sea and at the same place."""


@dataclass(frozen=True, eq=False)
class _Terms:
    names: list[str]
    transfer: Callable[[Direction], Complexes]
    """Hk, (terms, frequencies, parts)."""


def by_load(condition: Condition, options: StressOptions) -> list[Contribution]:
    """Of a girder's stress, from the largest. A load that the stress does not count is left out."""
    factors = section_points(condition.piece.view, options).factors
    counted = [k for k in range(len(SECTION_LOADS)) if factors[..., k].any()]

    def transfer(direction: Direction) -> Complexes:
        station, point = divmod(direction.place - condition.piece.places.start, factors.shape[1])
        loads = [condition.source(SECTION_LOADS[k])[:, direction.heading, station] for k in counted]
        return np.einsum("lw,kl->lwk", loads, factors[station, point][:, counted])

    parts = _contributions(condition, _Terms([SECTION_LOADS[k] for k in counted], transfer))
    return sorted(parts, key=lambda part: -part.value) + _steady(condition)


def by_mode(condition: Condition, modal: ModalSum) -> list[Contribution]:
    """The modes with the largest parts, from the largest, and then all the others as one."""
    names = condition.piece.view.data.radiating_dof.values.tolist()

    def transfer(direction: Direction) -> Complexes:
        return np.einsum(
            "wm,km->mwk",
            modal.motions[:, direction.heading],
            modal.shapes[direction.place - condition.piece.places.start],
        )

    parts = _contributions(condition, _Terms(names, transfer))
    sizes = np.abs([part.value for part in parts])
    listed = [k for k in np.argsort(-sizes)[:_MOST_MODES] if sizes[k] >= _SMALLEST_MODE * condition.value]
    others = [k for k in range(len(names)) if k not in listed and parts[k].alone]
    found = sorted((parts[k] for k in listed), key=lambda part: -part.value)
    if others:
        together = _Terms([OTHER_MODES], lambda direction: transfer(direction)[others].sum(axis=0, keepdims=True))
        found += _contributions(condition, together)
    return found + _steady(condition)


def _steady(condition: Condition) -> list[Contribution]:
    return [Contribution(STEADY, condition.steady, condition.steady)] if condition.steady else []


def _contributions(condition: Condition, terms: _Terms) -> list[Contribution]:
    covariance, m0, m2 = np.zeros((3, len(terms.names)))
    for direction in condition.directions:
        weights = direction.weights
        own = terms.transfer(direction)
        covariance += np.sum(own * condition.transfer(direction).conj(), axis=2).real @ weights
        m0 += power(own) @ weights
        m2 += power(own) @ (weights * condition.spectra.omega**2)
    values = (condition.value - condition.steady) * covariance / condition.variance
    alone = condition.maxima.extremes.factor(m0, m2) * np.sqrt(m0)
    return [Contribution(name, float(values[k]), float(alone[k])) for k, name in enumerate(terms.names)]
