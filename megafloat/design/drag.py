"""Stochastic linearisation of the drag, for each sea state and mean heading (Borgman, 1967).

For a Gaussian velocity v of deviation σ, the force c |v| v takes as much power as b v does, with

    b = √(8/π) c σ.

A vent with the pressure p = c |Q| Q, for the flow Q, likewise becomes Q = b p with b = (√(8/π) c σ)^−½, for the pressure's
σ. The flow across a member has two components. They share one b, from the deviation of the whole speed, whose factor
falls from √(8/π) on a line to 3√π/4 on a circle. Since σ depends on b, the two are iterated, with Aitken's relaxation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from megafloat.arrays import Floats, Integers
from megafloat.design.directions import Seaways
from megafloat.design.drag_response import DraggedWaves, Mechanism, mechanism_of
from megafloat.design.responses import Response, power
from megafloat.errors import SolverError

GAUSSIAN = float(np.sqrt(8 / np.pi))
_ON_A_CIRCLE = 3 * np.sqrt(np.pi) / 4 / GAUSSIAN
_SETTLED = 3e-3
"""The change of σ, as a fraction, in the root mean square over the elements, weighed by their power."""
_MOST_ROUNDS = 60
_RELAXATION = (0.3, 0.7, 2.0)
"""The least, the first and the most."""
_STILL = 1e-9
"""A σ that stands for zero."""
_ANCHOR_STEP = 30.0
"""In degrees. A short-crested sea is linearised at mean headings at most so far apart, and interpolated between."""
_FAINT = 1e-3
"""A direction is left out if it has less than this fraction of the weight of the strongest."""


@dataclass(frozen=True)
class Linearisation:
    factor: float = GAUSSIAN
    """On σ. That of an extreme value gives the secant at that extreme."""
    in_still_water: bool = False


IN_THE_MEAN = Linearisation()


@dataclass(frozen=True, eq=False)
class StateDrag:
    """In one sea state. An *anchor* is a mean heading at which the drag is linearised."""

    seaways: Seaways
    state: int
    weights: Floats
    """S dω of its systems."""
    mechanism: Mechanism
    linearisation: Linearisation

    @property
    def is_spread(self) -> bool:
        return self.seaways.is_spread(self.state)

    @cached_property
    def _near(self) -> Integers:
        """The mean headings that matter, rising: those of its sector, and those that show a peak at its ends."""
        solved, sector = self.seaways.headings, self.seaways.states[self.state].sector
        near = np.flatnonzero(solved.within(sector and solved.spanning(sector, beyond=2)))
        return near[np.argsort(solved.solved[near] % 360, kind="stable")]

    @cached_property
    def _anchors(self) -> Integers:
        if not self.seaways.spreading:
            return self._near
        angles, travels = self.seaways.headings.solved % 360, self.seaways.travels[self.state]
        inside = self._near[travels[self._near]] if travels.any() else self._near
        kept = [inside[0]]
        for own, following in pairwise(inside[1:]):
            if angles[following] - angles[kept[-1]] > _ANCHOR_STEP + 1e-6:
                kept.append(own)
        return np.array(list(dict.fromkeys([*kept, inside[-1]])))

    @cached_property
    def _shares(self) -> Floats:
        """(headings, anchors): straight lines between the anchors. Beyond a sector the nearest stands."""
        angles = self.seaways.headings.solved % 360
        known = angles[self._anchors] + 1e-9 * np.arange(len(self._anchors))
        shares = np.column_stack([np.interp(angles, known, unit, period=360) for unit in np.eye(len(known))])
        outside = ~self.seaways.travels[self.state]
        shares[outside] = np.eye(len(known))[shares[outside].argmax(axis=1)]
        return shares

    @cached_property
    def _directions(self) -> Floats:
        """(systems, headings, circle)."""
        headings = self.seaways.headings
        degree = headings.best_degree if headings.goes_round else 1
        weights = np.array([self.seaways.direction_weights(k, degree) for k in self.seaways.systems_of(self.state)])
        weights = weights * (np.abs(weights) > _FAINT * weights.max(axis=2, keepdims=True))
        return weights / weights.sum(axis=2, keepdims=True)

    def _waves(self, coefficients: Floats, circle: Integers) -> DraggedWaves:
        """At these directions, with one anchor's b. A mirrored wave meets the mirrored drag."""
        image, source = self.seaways.headings.sources
        mirrored = coefficients[self._images]
        return DraggedWaves(self.mechanism, mirrored, image[circle], source[circle], self.linearisation.in_still_water)

    @cached_property
    def _images(self) -> Integers:
        """(images, elements)."""
        x, y, _ = self.seaways.headings.flips.T
        return self.mechanism.view.data.drag_image.values.T[2 * (x < 0) + (y < 0)]

    def _deviations(self, coefficients: Floats) -> Floats:
        """σ, (anchors, elements), with these b."""
        partner = self.mechanism.view.data.drag_partner.values
        if not self.is_spread:
            sets = np.arange(len(self._anchors))
            waves = DraggedWaves(self.mechanism, coefficients, sets, self._anchors, self.linearisation.in_still_water)
            weights = np.broadcast_to(self.weights.sum(axis=0)[:, None], (self.weights.shape[1], len(sets)))
            return _of_the_speed(*_covariances(waves, weights, partner), partner)
        found = []
        for anchor, own in zip(self._anchors, coefficients, strict=True):
            circle = np.flatnonzero(self._directions[:, anchor].any(axis=0))
            waves = self._waves(own, circle)
            parts = _covariances(waves, self.weights.T @ self._directions[:, anchor, circle], partner)
            found.append([np.take_along_axis(part, self._images[waves.sets], 1).sum(axis=0) for part in parts])
        variances, covariances = np.transpose(found, (1, 0, 2))
        return _of_the_speed(variances, covariances, partner)

    def _linear(self, deviations: Floats) -> Floats:
        """b."""
        data = self.mechanism.view.data
        secant = self.linearisation.factor * data.drag_factor.values * deviations
        return np.where(data.drag_body.values < 0, secant**-0.5, secant)

    @cached_property
    def coefficients(self) -> Floats:
        """b, (anchors, elements)."""
        start = np.zeros((len(self._anchors), len(self.mechanism.shapes)))
        return self._linear(
            _settled(self._deviations(start), lambda sigma: self._deviations(self._linear(sigma)), self._say)
        )

    def _say(self, deviations: Floats) -> Floats:
        """Each element's part in the test of convergence: its power, or else an equal one."""
        mechanism = self.mechanism
        sizes = np.abs(np.sum(mechanism.loads * mechanism.shapes, axis=1)) / np.sum(mechanism.shapes**2, axis=1).clip(
            1e-300
        )
        powers = self._linear(deviations) * deviations**2 * sizes + 1e-300
        return powers / powers.sum(axis=1, keepdims=True)

    @cached_property
    def by_heading(self) -> DraggedWaves:
        """Long-crested waves of each solved heading, with the b of that mean heading."""
        waves = np.arange(len(self._shares))
        used, sets = np.unique(self._shares, axis=0, return_inverse=True)
        return DraggedWaves(
            self.mechanism, used @ self.coefficients, sets.ravel(), waves, self.linearisation.in_still_water
        )

    def modal_damping(self, heading: int) -> Floats:
        """(modes, modes), at one mean heading."""
        modes = self.mechanism.view.data.sizes["radiating_dof"]
        return self.by_heading.damping(heading)[:modes, :modes]

    @cached_property
    def _spread(self) -> list[tuple[DraggedWaves, Floats]]:
        """For each anchor: its waves, and their weights (systems, headings, waves) in the moments of each mean heading."""
        found = []
        is_near = np.isin(np.arange(len(self._shares)), self._near)
        for shares, own in zip(self._shares.T, self.coefficients, strict=True):
            weights = self._directions * (shares * is_near)[:, None]
            circle = np.flatnonzero(weights.any(axis=(0, 1)))
            if len(circle):
                found.append((self._waves(own, circle), weights[..., circle]))
        return found

    def moments(self, response: Response, partners: Integers | None) -> Floats:
        """m0 and m2 of a sea that is spread, (2, headings, places). All its waves share the b of their mean heading."""
        assert response.formula
        spectra = np.array([self.weights, self.weights * self.mechanism.omega**2], np.float32)
        total = np.zeros((2, len(self._shares), response.count))
        for waves, weights in self._spread:
            transfer = response.formula(waves)
            own = np.stack([spectra @ power(transfer(j, slice(None))) for j in range(len(waves.sets))], axis=2)
            if partners is not None:
                own = np.take_along_axis(own, partners[waves.sets][None, None], 3)
            total += np.sum(weights @ own, axis=1)
        return total.clip(0)


def _covariances(waves: DraggedWaves, weights: Floats, partner: Integers) -> tuple[Floats, Floats]:
    """Each (waves, elements): the variance, and the covariance with the other component. ``weights`` are (frequencies, waves)."""
    variances, covariances = np.zeros((2, weights.shape[1], len(partner)))
    paired = np.flatnonzero(partner != np.arange(len(partner)))
    for wave, own in enumerate(np.tile(weights.T, 2).astype(np.float32)):
        velocities = waves.velocities(wave)
        variances[wave] = own @ velocities**2
        covariances[wave, paired] = own @ (velocities[:, paired] * velocities[:, partner[paired]])
    return variances, covariances


def _of_the_speed(variances: Floats, covariances: Floats, partner: Integers) -> Floats:
    """σ, with the factor for a flow that turns."""
    other = variances[:, partner] * (partner != np.arange(len(partner)))
    whole = np.maximum(variances + other, _STILL**2)
    roundness = (4 * (variances * other - covariances**2) / whole**2).clip(0, 1)
    return np.sqrt(whole) * (1 + (_ON_A_CIRCLE - 1) * roundness)


def _settled(sigma: Floats, answer: Callable[[Floats], Floats], say: Callable[[Floats], Floats]) -> Floats:
    """The σ that ``answer`` gives back, for each row. It is sought in the logarithm."""
    least, first, most = _RELAXATION
    relaxation, before = np.full((len(sigma), 1), first), None
    for _ in range(_MOST_ROUNDS):
        step, weights = np.log(answer(sigma) / sigma), say(sigma)
        if before is not None:
            change = step - before
            ratio = np.sum(weights * before * change, axis=1) / np.maximum(np.sum(weights * change**2, axis=1), 1e-30)
            relaxation = (-relaxation * ratio[:, None]).clip(least, most)
        sigma, before = sigma * np.exp(relaxation * step), step
        if np.sum(weights * step**2, axis=1).max() < _SETTLED**2:
            return sigma
    raise SolverError("The linearised drag did not settle. Check the signs and sizes of its coefficients.")


def linearised(seaways: Seaways, weights: Floats, linearisation: Linearisation) -> list[StateDrag]:
    """For each state. ``weights`` are S dω of all systems. Nothing is solved until it is asked for."""
    mechanism = mechanism_of(seaways.view)
    return [
        StateDrag(seaways, state, weights[seaways.systems_of(state)], mechanism, linearisation)
        for state in range(len(seaways.states))
    ]
