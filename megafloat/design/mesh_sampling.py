"""Which frequencies decide a check, and at which of them to solve a second mesh that is too costly for all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats, Integers, Mask
from megafloat.design.assessment import Assessment
from megafloat.design.checks import FATIGUES
from megafloat.design.extreme_values import StormMaxima
from megafloat.design.long_term import Lifetime
from megafloat.design.moments import Spectra
from megafloat.design.responses import Response, power
from megafloat.design.view import View

PANELS_IN_A_WAVE = 4
"""With fewer, a mesh's error no longer falls steadily with its panel size. A choice, as are those below."""
AIMED_GAP = 0.15
"""The largest fraction of a check's variance that a run leaves to the unsolved neighbours of one solved frequency."""
WIDEST_GAP = 0.3
"""Beyond this, as in other seas than the run's, the second mesh says too little."""
_EXTREME_POWER = 30
"""A long-term extreme comes from the sea states that lead in weight · deviation to about this power."""


@dataclass(frozen=True, eq=False)
class Governing:
    """The place, heading and long-crested sea that do most to a check's value."""

    response: Response
    place: int
    heading: int
    weights: Floats
    """S dω of that sea, over the response's variance in it."""
    sensitivity: float
    """The relative change of the check's value for one of that variance."""
    spectra: Spectra
    state: int

    def parts(self, response: Response, place: int) -> Floats:
        """What each frequency adds to the variance of some response, as a fraction of the governing variance."""
        return self.weights * power(self.spectra.transfer(response, self.state)(self.heading, np.array([place])))[:, 0]

    @cached_property
    def profile(self) -> Floats:
        """Its own parts. Their sum is 1, or 0 where nothing responds."""
        return self.parts(self.response, self.place)


def governing_variances(assessment: Assessment) -> dict[str, Governing]:
    """By the name of the check."""
    found = {}
    long_term = assessment.basis.long_term
    for name, check in assessment.checks.items():
        slope = None
        if name in FATIGUES and long_term and long_term.curve:
            slope = max(long_term.curve.slope, long_term.curve.second_slope or 0)
        found[name] = _governing(check, slope)
    return found


def _governing(check: StormMaxima | Lifetime, slope: float | None) -> Governing:
    """``slope`` is that of the S-N curve, for fatigue."""
    variances = check.variances
    cell = np.unravel_index(check.utilisation.argmax(), check.utilisation.shape)
    place = int(cell[-1])
    spectra = variances.spectra
    m0 = variances.long_crested[0][..., place].astype(float)
    m0 *= [
        spectra.headings.within(each.sector and spectra.headings.spanning(each.sector)) for each in spectra.long_crested
    ]
    if isinstance(check, Lifetime):
        say = check.weights[spectra.owners, None] * (m0 / max(m0.max(), 1e-300)) ** ((slope or _EXTREME_POWER) / 2)
    else:
        say = m0 * (spectra.owners == cell[0])[:, None]
    system, heading = map(int, np.unravel_index(say.argmax(), say.shape))
    steady = variances.response.steady
    from_waves = 1.0
    if steady is not None and not slope and check.values[cell] > 0:
        from_waves -= steady[place] / check.values[cell]
    weights = spectra.weights[system] / (m0[system, heading] or np.inf)
    return Governing(
        variances.response, place, heading, weights, (slope or from_waves) / 2, spectra, int(spectra.owners[system])
    )


def resolved(view: View, size: float) -> Mask:
    """The frequencies whose waves are long enough for panels of this size."""
    return view.data.wavelength.values >= PANELS_IN_A_WAVE * size


def nearest_solved(omega: Floats, solved: Floats) -> Integers:
    """For each frequency, the index of the nearest among the ``solved``."""
    return np.abs(omega[:, None] - solved).argmin(axis=1)


def gaps(profile: Floats, omega: Floats, solved: Floats) -> Floats:
    """For each solved frequency, the fraction of the variance that lies at the unsolved ones nearest to it."""
    return np.bincount(nearest_solved(omega, solved), profile * ~np.isin(omega, solved), len(solved))


def chosen_frequencies(profiles: Sequence[Floats], omega: Floats, start: Sequence[float], count: int) -> list[float]:
    """Those of ``start``, and more until there are ``count`` and no gap is above `AIMED_GAP`.

    Each new one halves the largest gap of any profile.
    """
    if count >= len(omega):
        return omega.tolist()
    chosen = sorted(start) or [float(omega[np.sum(profiles, axis=0).argmax()])]
    while True:
        solved = np.array(chosen)
        table = np.array([gaps(profile, omega, solved) for profile in profiles])
        if table.max() <= (AIMED_GAP if len(chosen) >= count else 0):
            return chosen
        check, gap = divmod(int(table.argmax()), len(solved))
        within = (nearest_solved(omega, solved) == gap) & ~np.isin(omega, solved)
        below = profiles[check] * within * (omega < solved[gap])
        above = profiles[check] * within * (omega > solved[gap])
        summed = np.cumsum(max(below, above, key=np.sum))
        chosen = sorted([*chosen, float(omega[np.searchsorted(summed, summed[-1] / 2)])])
