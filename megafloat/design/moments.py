"""A response's variance in each sea state, and how far each source of error could move it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.design.directions import Seaways
from megafloat.design.drag import IN_THE_MEAN, Linearisation, StateDrag, linearised
from megafloat.design.rational import PARTS, Interpolation, gram_band, interpolation
from megafloat.design.responses import Places, Response, Transfer, power
from megafloat.design.storms import energy_outside, variance_weights
from megafloat.design.view import Source

# These are choices. bench/auto.py sets the estimates that they give beside the true errors.
SAFETY_FACTOR = 1.5
"""On the difference between a rule and a better one, since the better one is not exact either."""
_WINDOWS = (10, 6)
"""The frequencies that each of two rational interpolants passes through."""
_FEWEST_FREQUENCIES = 4
"""Fewer show nothing of the trapezoidal rule's error."""
_END_OF_RANGE = 0.1
"""The frequencies within this fraction of an end stand for the response beyond it."""
_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Spectra(Seaways):
    """Sea states on the frequencies and headings of some results. Its arrays are (systems, headings, places)."""

    linearisation: Linearisation = IN_THE_MEAN
    """Of the drag, if there is any."""

    @cached_property
    def omega(self) -> Floats:
        return self.view.data.omega.values

    @cached_property
    def weights(self) -> Floats:
        return variance_weights(self.systems, self.omega)

    @cached_property
    def drag(self) -> list[StateDrag] | None:
        return linearised(self, self.weights, self.linearisation) if self.view.has_drag else None

    @cached_property
    def _relatives(self) -> dict[Linearisation, "Spectra"]:
        return {}

    def linearised_as(self, linearisation: Linearisation) -> "Spectra":
        return self._relatives.setdefault(linearisation, replace(self, linearisation=linearisation))

    def source(self, state: int) -> Source:
        """In long-crested waves of each heading, with the drag that the state has at that mean heading."""
        return self.drag[state].by_heading if self.drag else self.view.stored

    def transfer(self, response: Response, state: int) -> Transfer:
        if not self.drag:
            return response.transfer
        assert response.formula
        return response.formula(self.source(state))

    def _groups(self, response: Response) -> Iterator[tuple[int, list[int], Transfer]]:
        """A state, the systems that have its transfer function, and that. Without drag all have the same."""
        if not self.drag:
            yield 0, list(range(len(self.systems))), response.transfer
        for state in range(len(self.drag or ())):
            yield state, self.systems_of(state), self.transfer(response, state)

    def _summed(self, weights: Floats, of_heading: Callable[[int], Floats]) -> Floats:
        return np.stack([weights @ of_heading(j) for j in range(len(self.headings.solved))], axis=-2)

    def moments(self, response: Response, places: Places = _ALL) -> tuple[Floats, Floats]:
        """m0 and m2, where mn = ∫ ωⁿ |H|² S dω."""
        both = np.empty((2, len(self.systems), len(self.headings.solved), len(np.arange(response.count)[places])))
        for _, rows, transfer in self._groups(response):
            weights = np.vstack([self.weights[rows], self.weights[rows] * self.omega**2])
            for j in range(both.shape[2]):
                both[:, rows, j] = (weights @ power(transfer(j, places))).reshape(2, len(rows), -1)
        return both[0], both[1]

    def delay_to(self, point: Floats) -> Complexes:
        """(frequencies, headings, 1): the factor that refers a phase from the origin to this point."""
        angles = np.radians(self.headings.solved)
        wavenumbers = np.array([self.view.water.wavenumber(omega) for omega in self.omega])
        ahead = np.outer(wavenumbers, point[0] * np.cos(angles) + point[1] * np.sin(angles))
        return np.exp(-1j * ahead[..., None]).astype(np.complex64)

    @cached_property
    def _to_the_middle(self) -> Complexes:
        """Far from the origin, the phase turns too fast to be interpolated."""
        return self.delay_to(self.headings.middle)

    @cached_property
    def _rules(self) -> dict[int, list[Interpolation]]:
        return {}

    def _interpolations(self, state: int, systems: list[int]) -> list[tuple[Interpolation, Floats]]:
        """Each with the systems' S dω. The poles are found from the motions and from the water in the cushions."""
        view, state = self.view, state if self.drag else 0
        if state not in self._rules:
            source = self.source(state)
            parts = [source("RAO") * np.sqrt(view.data.inertia_matrix.values.diagonal())]
            if view.has_gauges("wet_deck"):
                parts.append(source("wet_deck_relative_elevation"))
            if view.has_section_loads:
                parts.append(source("vertical_bending_moment"))
            grams = [
                gram_band((part * self._to_the_middle).reshape(len(self.omega), -1), max(_WINDOWS)) for part in parts
            ]
            gram = np.sum([each / max(np.sqrt(each.diagonal().real).mean() ** 2, 1e-300) for each in grams], axis=0)
            self._rules[state] = [interpolation(self.omega, gram, window) for window in _WINDOWS]
        return [
            (each, np.array([self.systems[k].density(each.omega) for k in systems]) * each.widths)
            for each in self._rules[state]
        ]

    def frequency_error(self, response: Response, m0: Floats, places: Integers) -> Floats:
        """From two rational interpolants: how far the first is from the trapezoidal rule, and the second from the first."""
        variances = np.full((len(_WINDOWS), *m0[..., places].shape), np.nan)
        for state, rows, transfer in self._groups(response) if len(self.omega) >= _FEWEST_FREQUENCIES else ():
            rules = self._interpolations(state, rows)
            for j in range(len(self.headings.solved)):
                values = transfer(j, places) * self._to_the_middle[:, j, None]
                variances[:, rows, j] = [
                    reduce(np.add, (weights[:, run] @ power(between) for run, between in rule.between(values)))
                    for rule, weights in rules
                ]
        first, second = variances
        return SAFETY_FACTOR * np.abs(first - m0[..., places]) + np.abs(first - second)

    def error_by_interval(self, response: Response, state: int, j: int, place: int) -> Floats:
        """Where on the frequency axis that error of one wind sea's variance comes from."""
        values = self.transfer(response, state)(j, np.array([place]))[:, 0] * self._to_the_middle[:, j]
        first, second = (
            (weights[0] * power(rule.matrix @ values)).reshape(-1, PARTS).sum(axis=1)
            for rule, weights in self._interpolations(state, [state])
        )
        solved = self.states[state].density(self.omega) * power(values)
        return np.abs(first - np.diff(self.omega) * (solved[1:] + solved[:-1]) / 2) + np.abs(first - second)

    def mode_error(self, response: Response, m0: Floats, places: Integers) -> Floats:
        """From the change when the highest modes are left out, as if it were in phase: (√m0 + √change)² − m0."""
        if not (truncation := response.truncation):
            return np.zeros(m0[..., places].shape)
        change = self._summed(self.weights, lambda j: power(truncation(j, places)))
        return change + 2 * np.sqrt(change * m0[..., places])

    @cached_property
    def ends(self) -> Floats:
        """(2, frequencies): the weights of a mean over the range's lowest tenth, and over its highest."""
        near = np.abs(np.log(self.omega / self.omega[[0, -1], None])) <= _END_OF_RANGE
        return near / near.sum(axis=1, keepdims=True)

    def range_error(self, response: Response, places: Integers) -> Floats:
        """If beyond each end of the range the response stayed what it is in the range's outer tenth there."""
        outside = energy_outside(self.systems, self.omega) * np.array([[each.hs**2 / 16] for each in self.systems])
        return self._summed(outside @ self.ends, lambda j: power(response.transfer(j, places)))
