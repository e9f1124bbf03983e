"""From one design to the lightest near it that passes, by sequential approximate optimisation.

A stress goes nearly as a power of a thickness. So each region's demand d is taken as ln d = ln d₀ + G (z − z₀) in the
coordinates z of `Space`, and the steel as linear in the values, with slopes from one trial for each range. Within a move
limit, a linear programme finds how near to passing this model can bring the checks, and SLSQP then the least steel that
does so. The move limit is halved when the model misleads.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linprog, minimize

from megafloat.arrays import Floats
from megafloat.design.demands import check_of
from megafloat.study.sizing.space import Space
from megafloat.study.sizing.trial import Fidelity, Trial, Values, best_of
from megafloat.study.sizing.trials import Trials

# These are choices between time and care, and bench/sizing.py measures what they reach. Lengths are in z.
_FIRST_MOVE_LIMIT = 0.7
_SMALLEST_MOVE_LIMIT = 2e-3
_DIFFERENCE = 0.03
_SLOPES_HOLD = 0.15
"""So far from where they were found."""
_NEAR = 0.1
"""After a shorter step the design may be the last, so it gets the second mesh."""
_MOST_STEPS = 40
_OVERSHOOT = 1.25
"""A step from a design that passes, or nearly, is taken back if it ends with a higher demand."""
_NEARLY = 1.02
_FULLEST = 0.999
"""The fraction of the mass that a step may give to the steel."""
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class _Slopes:
    point: Floats
    demands: dict[str, Floats]
    """G, by region."""
    steel_mass: Floats
    """By the values."""
    steel_fraction: Floats
    """Of its logarithm."""


class Descent:
    """With one choice of the listed values. It keeps its slopes from one call to the next."""

    def __init__(self, space: Space, choice: Values, trials: Trials) -> None:
        self._space = space
        self._choice = choice
        self._trials = trials
        self._slopes: _Slopes | None = None

    def run(self, start: Trial, margin: float, gain: float) -> Trial:
        """The best design that is not rough. It aims at a demand of 1 − ``margin``, and stops when it expects to save
        less than the fraction ``gain`` of the steel; or where nothing passes, of the excess.
        """
        here, seen = start, [start]
        limit, last_step = _FIRST_MOVE_LIMIT, np.zeros(len(self._space.ranged))
        for _ in range(_MOST_STEPS if start.is_valid and self._space.ranged else 0):
            point = self._space.point(here.values)
            step, steel, excess = self._step(here, limit, margin)
            values = self._space.values(self._choice, point + step)
            saves_steel = steel < (1 - gain) * here.steel_mass
            is_worth_it = saves_steel if here.demand <= 1 else excess <= max(1, (1 - gain) * here.excess)
            if not is_worth_it or values == here.values or limit < _SMALLEST_MOVE_LIMIT:
                if here.fidelity != Fidelity.ROUGH:
                    break
                seen.append(here := self._trials.estimate(here.values, careful=True))
                if not here.is_valid:
                    break
                continue
            seen.append(there := self._trials.estimate(values, here, careful=bool(np.abs(step).max() < _NEAR)))
            if _is_misled(here, there):
                limit = np.abs(step).max() / 2
                continue
            if step @ last_step < 0:
                limit = max(np.abs(step).max(), np.abs(last_step).max()) / 2
            here, last_step = there, step
        return self._best(seen)

    def expected(self, here: Trial, there: Trial) -> float:
        """The demand ``there``, by the latest slopes."""
        step = self._space.point(there.values) - self._space.point(here.values)
        slopes = self._slopes.demands if self._slopes else {}
        rises = (demand * np.exp(slopes[region] @ step) for region, demand in here.demands.items() if region in slopes)
        return float(max(rises, default=here.demand))

    def _best(self, seen: list[Trial]) -> Trial:
        while (best := best_of(*seen)).fidelity == Fidelity.ROUGH:
            seen = [each for each in seen if each is not best]
            if all(each.values != best.values or each.fidelity == Fidelity.ROUGH for each in seen):
                seen.append(self._trials.estimate(best.values, careful=True))
        return best

    def _step(self, here: Trial, limit: float, margin: float) -> tuple[Floats, float, float]:
        """With the steel and the excess that the model expects of it."""
        space = self._space
        point = space.point(here.values)
        if not self._slopes or np.abs(point - self._slopes.point).max() > _SLOPES_HOLD:
            self._slopes = self._differences(here)
        slopes, flat = self._slopes, np.zeros(len(point))
        regions = list(here.demands) or [""]
        levels = np.log([max(here.demands.get(region, 0), _NEGLIGIBLE) for region in regions])
        rises = np.array([slopes.demands.get(region, flat) for region in regions])
        bounds = np.column_stack([(space.lower - point).clip(-limit, 0), (space.upper - point).clip(0, limit)])
        room = max(np.log(_FULLEST / max(here.steel_fraction, _NEGLIGIBLE)), 0)

        # The unknowns are the step, and each check's highest ln d.
        names, of_region = np.unique([check_of(region) for region in regions], return_inverse=True)
        lowest = linprog(
            np.append(flat, np.ones(len(names))),
            np.block([[rises, -np.eye(len(names))[of_region]], [slopes.steel_fraction, np.zeros(len(names))]]),
            np.append(-levels, room),
            bounds=[*bounds, *[(np.log(1 - margin), None)] * len(names)],
        )
        first, ceiling = (lowest.x[: len(flat)], lowest.x[len(flat) :][of_region]) if lowest.success else (flat, levels)

        def steel(step: Floats) -> float:
            return 1 + slopes.steel_mass @ (space.sizes(point + step) - space.sizes(point)) / here.steel_mass

        def slack(step: Floats) -> Floats:
            return np.append(ceiling + 1e-6 - levels - rises @ step, room - slopes.steel_fraction @ step)

        # Of equally light steps it takes the shortest, so that a value which changes nothing stays.
        lightest = minimize(
            lambda step: steel(step) + 1e-4 * step @ step,
            first,
            method="SLSQP",
            bounds=bounds,
            constraints={"type": "ineq", "fun": slack, "jac": lambda _: -np.vstack([rises, slopes.steel_fraction])},
            options={"ftol": 1e-10},
        )
        step = lightest.x if slack(lightest.x).min() > -1e-4 else first
        expected = replace(here, demands=dict(zip(regions, np.exp(levels + rises @ step), strict=True)))
        return step, steel(step) * here.steel_mass, expected.excess

    def _differences(self, here: Trial) -> _Slopes:
        space = self._space
        point, count = space.point(here.values), len(space.ranged)
        slopes = _Slopes(point, {region: np.zeros(count) for region in here.demands}, np.zeros(count), np.zeros(count))
        for axis in range(count):
            if not (beside := self._beside(here, axis)):
                continue
            there = space.point(beside.values)
            length = (there - point)[axis]
            for region in here.demands.keys() & beside.demands.keys():
                ratio = max(beside.demands[region], _NEGLIGIBLE) / max(here.demands[region], _NEGLIGIBLE)
                slopes.demands[region][axis] = np.log(ratio) / length
            widening = (space.sizes(there) - space.sizes(point))[axis]
            slopes.steel_mass[axis] = (beside.steel_mass - here.steel_mass) / widening
            slopes.steel_fraction[axis] = np.log(beside.steel_fraction / here.steel_fraction) / length
        return slopes

    def _beside(self, here: Trial, axis: int) -> Trial | None:
        """A valid design a little way along that range."""
        space = self._space
        point = space.point(here.values)
        length = min(_DIFFERENCE, (space.upper - space.lower)[axis] / 2)
        for sign in (1, -1):
            moved = point + sign * length * np.eye(len(point))[axis]
            if space.lower[axis] - _NEGLIGIBLE <= moved[axis] <= space.upper[axis] + _NEGLIGIBLE:
                trial = self._trials.estimate(space.values(self._choice, moved), here)
                if trial.is_valid:
                    return trial
        return None


def _is_misled(here: Trial, there: Trial) -> bool:
    if not there.is_valid or (there.obstacle and not here.obstacle):
        return True
    return there.excess > (_OVERSHOOT if here.excess < _NEARLY else here.excess)
