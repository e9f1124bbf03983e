"""The search as a whole: through the listed values, over the ranges, and then to a whole run that bears it out."""

from itertools import islice

import numpy as np

from megafloat.arrays import Floats
from megafloat.study.sizing.descent import Descent
from megafloat.study.sizing.space import Space, key_of
from megafloat.study.sizing.trial import Fidelity, Trial, Values, best_of
from megafloat.study.sizing.trials import Trials

# These are choices between time and care, and bench/sizing.py measures what they reach.
_MARGIN = 2e-3
"""On the demand, for what the kept solves miss. It doubles with each whole run that does not bear them out."""
_WORTH_A_TRIAL = 3e-3
_WORTH_A_RUN = 0.01
"""Fractions of the steel; or where nothing passes, of the excess."""
_MOST_CORRECTIONS = 6
"""Whole runs of a winner, for one choice of the listed values."""
_SAMPLES_FOR_A_RANGE = 2
_MORE_WHERE_NOTHING_PASSES = 3
_CANDIDATES_FOR_A_SAMPLE = 8
_LIGHTER = 0.95
"""A sample is tried if it has less than this fraction of the best design's steel."""
_PROMISING = 1.05
"""A demand from which a little more steel, or the second mesh, may lead to a PASS."""
_DOUBT = 1.1
"""On the steel that is extrapolated from a sample."""
_HIGHEST_POWER = 10
_MOST_RESTARTS = 3


class Search:
    def __init__(self, space: Space, trials: Trials) -> None:
        self._space = space
        self._trials = trials
        self._descents = {key_of(choice): Descent(space, choice, trials) for choice in space.choices}
        self._found: dict[str, Trial] = {}
        """The best of each choice."""
        self._corrections = dict.fromkeys(self._descents, 0)

    def run(self) -> None:
        """The outcome is the trials' ``winner``."""
        lightest = sorted(map(self._lightest, self._space.choices), key=self._steel)
        while True:
            for values in lightest:
                key = key_of(self._space.choice(values))
                if key not in self._found and not any(self._rules_out(each, values) for each in self._found.values()):
                    self._found[key] = self._explored(values)
            key, best = min(self._found.items(), key=lambda item: item[1].rank)
            if best.fidelity in (Fidelity.WHOLE, Fidelity.INVALID):
                return
            self._found[key] = self._corrected(key, self._trials.whole(best.values))

    def _steel(self, values: Values) -> float:
        return self._space.steel_or_infinity(values).mass

    def _rules_out(self, trial: Trial, lightest: Values) -> bool:
        """A choice whose lightest design is bad input may still have others."""
        least = self._steel(lightest)
        return trial.passes and trial.steel_mass <= least and (least < np.inf or not self._space.ranged)

    def _lightest(self, choice: Values) -> Values:
        """Each range goes to its lighter end, or keeps the case's own value if neither is lighter."""
        space = self._space
        point = space.point(space.own_values())
        for axis in range(len(point)):
            options = [
                point,
                *(np.where(np.arange(len(point)) == axis, end, point) for end in (space.lower, space.upper)),
            ]
            point = min(options, key=lambda each: self._steel(space.values(choice, each)))
        return space.values(choice, point)

    def _corrected(self, key: str, whole: Trial) -> Trial:
        """The design to run next; or one that has been run, if no other is worth it."""
        self._corrections[key] += 1
        runs = [each for each in self._trials.history if each.fidelity == Fidelity.WHOLE]
        best = best_of(whole, *(each for each in runs if key_of(self._space.choice(each.values)) == key))
        if self._corrections[key] == _MOST_CORRECTIONS:
            return best
        better = self._descents[key].run(whole, _MARGIN * 2 ** self._corrections[key], _WORTH_A_RUN)
        return better if _is_worth_a_run(better, best) else best

    def _explored(self, lightest: Values) -> Trial:
        """A descent from the case's own values, and others from samples, since more steel may raise a stress."""
        space = self._space
        choice = space.choice(lightest)
        descent = self._descents[key_of(choice)]
        if not space.ranged:
            trial = self._trials.estimate(lightest)
            return trial if trial.demand > _PROMISING else descent.run(trial, _MARGIN, _WORTH_A_TRIAL)
        start = self._trials.estimate(space.values(choice, space.point(space.own_values())))
        best = descent.run(start, _MARGIN, _WORTH_A_TRIAL)
        samples = [self._trials.estimate(values) for values in self._samples(lightest, best)]
        hopes = [(_hope(sample, best, descent.expected(best, sample)), sample) for sample in samples]
        for hope, sample in sorted(hopes, key=lambda pair: (pair[0], pair[1].rank))[:_MOST_RESTARTS]:
            if sample.rank < best.rank or hope < (_LIGHTER * best.steel_mass if best.passes else np.inf):
                best = best_of(best, descent.run(sample, _MARGIN, _WORTH_A_TRIAL))
        return best

    def _samples(self, lightest: Values, best: Trial) -> list[Values]:
        """The lightest design, and some from all over the ranges: only lighter ones, if ``best`` passes."""
        space = self._space
        count = space.table.samples
        if count is None:
            count = _SAMPLES_FOR_A_RANGE * len(space.ranged) * (1 if best.passes else _MORE_WHERE_NOTHING_PASSES)
        fractions = _spread_out(_CANDIDATES_FOR_A_SAMPLE * count, len(space.ranged))
        points: list[Floats] = [space.upper, *(space.lower + fractions * (space.upper - space.lower))]
        designs = [lightest, *(space.values(space.choice(lightest), point) for point in points)]
        heaviest = _LIGHTER * best.steel_mass if best.passes else np.inf
        steels = ((values, space.steel_or_infinity(values)) for values in designs if values != best.values)
        return list(
            islice((values for values, steel in steels if steel.mass < heaviest and steel.fraction <= 1), count)
        )


def _spread_out(count: int, dimensions: int) -> Floats:
    """Points of the unit cube, 1/2 + k φ^−j modulo one, where φ^(d+1) = φ + 1. The first few are already even."""
    ratio = np.roots([1, *[0] * (dimensions - 1), -1, -1]).real.max()
    return (0.5 + np.outer(np.arange(count), ratio ** -np.arange(1.0, dimensions + 1))) % 1


def _hope(sample: Trial, best: Trial, expected: float) -> float:
    """The steel with which a design near the sample might pass, where the slopes at ``best`` ``expected`` that demand.

    The demand is taken to fall with the steel as those slopes say, but no faster than in inverse proportion.
    """
    if sample.obstacle:
        return np.inf
    if sample.passes or not best.passes:
        return sample.steel_mass if sample.demand < _PROMISING else np.inf
    if expected <= 1:
        return np.inf
    power = np.log(best.steel_mass / sample.steel_mass) / np.log(expected)
    return _DOUBT * sample.steel_mass * sample.demand ** float(np.clip(power, 1, _HIGHEST_POWER))


def _is_worth_a_run(estimate: Trial, whole: Trial) -> bool:
    if not estimate.rank < whole.rank:
        return False
    if estimate.fidelity == Fidelity.WHOLE or estimate.passes != whole.passes or estimate.rank[:2] != whole.rank[:2]:
        return True
    if whole.demand <= 1:
        return estimate.steel_mass < (1 - _WORTH_A_RUN) * whole.steel_mass
    return estimate.excess <= max(1, (1 - _WORTH_A_RUN) * whole.excess)
