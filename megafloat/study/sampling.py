"""Choose a case's frequencies and headings, where it leaves that to the run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import xarray as xr

from megafloat.case.loading import FloaterCase
from megafloat.case.schema.values import MAX_HEADINGS
from megafloat.design.basis import DesignBasis
from megafloat.design.directions import needed_headings
from megafloat.design.headings import Headings, starting_headings
from megafloat.design.long_term import likely_states
from megafloat.design.refinement import refinement, states_to_follow
from megafloat.errors import InputError
from megafloat.response.floater import Floater

MOST_FREQUENCIES = 1200
# These are choices between time and care, and bench/auto.py measures what they reach.
_FIRST_INTERVALS = 48
_ROUNDS = 20
_ENERGY_IN_RANGE = np.array([1e-4, 0.99])
"""The fractions of a sea's energy below the two ends of an automatic range."""
_ENERGY_BELOW = np.array([1e-3])
"""Likewise at the low end, for the states that the sweep does not follow."""
_PANELS_IN_A_WAVE = 3.5
"""The range ends where a wave is only so many panels long."""
_HEADING_WAVELENGTH = 1.5
"""The first headings suit waves so many times as long as the shortest."""
_FOR_FREQUENCIES = 0.5
_FOR_HEADINGS = 0.7
"""Their parts of waves.tolerance. The two errors seldom add up in full."""


@dataclass(frozen=True)
class Samples:
    frequencies: list[float]
    headings: list[float]
    is_reused: bool = False
    """Whether another run ended with them."""


def first_samples(case: FloaterCase, floater: Floater, basis: DesignBasis, planes: str) -> Samples:
    """An automatic range holds the seas' energy, as far as the mesh can show their waves."""
    waves, frequencies, headings = case.tables.waves, case.tables.frequencies, list(case.tables.waves.headings)
    panels = floater.hull.panels
    if "frequencies" in waves.auto:
        ends = np.array([state.quantile(_ENERGY_IN_RANGE) for state in states_to_follow(basis)])
        typical = np.average(panels.longest_side, weights=panels.area)
        finest = floater.water.frequency(2 * np.pi / (_PANELS_IN_A_WAVE * typical))
        low, high = waves.frequency_range or (
            float(f"{min([ends[:, 0].min(), *_long_ends(basis)]):.2g}"),
            float(f"{min(ends[:, 1].max(), finest):.2g}"),
        )
        if not 1e-3 <= low < high:
            raise InputError(
                f"{case.path}: waves: panels of {typical:.3g} m cannot show the waves of these seas. Use smaller ones."
            )
        frequencies = [float(f"{value:.12g}") for value in np.linspace(low, high, _FIRST_INTERVALS + 1)]
    if "headings" in waves.auto:
        shortest = 2 * np.pi / floater.water.wavenumber(max(omega for omega in frequencies if omega < np.inf))
        headings = starting_headings(np.ptp(panels.bounds, axis=0), _HEADING_WAVELENGTH * shortest, planes)
        needed = Headings(np.array(headings), planes, np.zeros(3)).folded(np.array(needed_headings(basis.states)))
        headings = sorted({*headings, *needed.tolist()})
    return Samples(frequencies, headings)


def _long_ends(basis: DesignBasis) -> list[float]:
    """The lowest frequencies of a scatter diagram's likely states. Even a low one may drive a resonance."""
    if not basis.long_term:
        return []
    likely = compress(basis.long_term.seas.states, likely_states(basis.long_term))
    return [float(system.quantile(_ENERGY_BELOW)[0]) for state in likely for system in state.systems]


def continued(case: FloaterCase, first: Samples, earlier: Samples) -> Samples:
    """The first samples with those of an earlier run, wherever the choice is automatic. The range stays."""
    frequencies, headings = first.frequencies, first.headings
    if "frequencies" in case.tables.waves.auto:
        within = [omega for omega in earlier.frequencies if frequencies[0] < omega < frequencies[-1]]
        frequencies = sorted({*frequencies, *within})
    if "headings" in case.tables.waves.auto:
        headings = sorted({*headings, *earlier.headings})
    return Samples(frequencies, headings, is_reused=True)


def refined(
    case: FloaterCase,
    basis: DesignBasis,
    samples: Samples,
    solve: Callable[[Samples], xr.Dataset],
    say: Callable[[str], None],
) -> tuple[xr.Dataset, list[str]]:
    """The results once they have settled, and warnings."""
    waves, results = case.tables.waves, solve(samples)
    frequencies, headings = (waves.tolerance * (key in waves.auto) for key in ("frequencies", "headings"))
    if samples.is_reused:  # they need no margin for later rounds, and each new one would be a solve
        lacking = refinement(results, basis, frequencies, headings, rough=False)
        if not (lacking.frequencies or lacking.headings):
            return results, []
    for turn in range(_ROUNDS if waves.auto else 0):
        # A new heading costs a solve at every frequency. So headings are added generously while those are few,
        # and then only last.
        more = refinement(
            results,
            basis,
            _FOR_FREQUENCIES * frequencies,
            _FOR_HEADINGS * headings,
            rough=bool(frequencies) and not turn,
        )
        more = replace(more, headings=[]) if turn and more.frequencies else more
        if not (more.frequencies or more.headings):
            return results, []
        samples = Samples(
            sorted(samples.frequencies + more.frequencies),
            sorted(samples.headings + more.headings) if more.headings else samples.headings,
        )
        if len(samples.frequencies) > MOST_FREQUENCIES or len(samples.headings) > MAX_HEADINGS:
            break
        say(f"Refining to {len(samples.frequencies)} frequencies and {len(samples.headings)} headings")
        results = solve(samples)
    warning = f"The storm maxima did not settle to {waves.tolerance:.1%}: some resonances are too sharp. Add damping or air.surface_loss."
    return results, [warning] if waves.auto else []
