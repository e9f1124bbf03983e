"""Why the checks come out as they do. It changes no verdict."""

from dataclasses import dataclass, field

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.assessment import Assessment
from megafloat.design.checks import criterion_of
from megafloat.design.condition import Condition
from megafloat.design.contributions import OTHER_MODES, STEADY, Contribution, by_load, by_mode
from megafloat.design.crests import Crests, in_other_crests
from megafloat.design.extreme_values import limited
from megafloat.design.governing_mode import GoverningMode, governing_mode, leading_girder_mode
from megafloat.design.limiting_sea import LimitingSea, limiting_seas
from megafloat.design.responses import ModalSum, power
from megafloat.design.stresses import GirderStress
from megafloat.design.verdict import Check, Verdict

_SAME_VALUE = 1e-4
"""A stored figure is explained only if it is found again to this fraction. Another release may have defined it otherwise."""


@dataclass(frozen=True, eq=False)
class Cause:
    """Of one check's figure, at its place, storm and heading."""

    check: Check
    split: str | None
    """By "load" or by "mode"; or None for a response that is no such sum."""
    contributions: list[Contribution]
    mode: GoverningMode | None
    omega: Floats
    sea_spectrum: Floats
    response_spectrum: Floats
    sea_peak_frequency: float
    drag_fraction: float | None = None
    """Of the governing mode's damping at the peak of the response's spectrum. None without drag."""

    @property
    def peak_frequency(self) -> float:
        return float(self.omega[self.response_spectrum.argmax()])


@dataclass(frozen=True, eq=False)
class Limiting:
    governing: LimitingSea
    """At the period of the storm that governs the check."""
    lowest: LimitingSea
    """Of those at all the storms' periods."""


@dataclass(frozen=True, eq=False)
class Explanation:
    causes: list[Cause] = field(default_factory=list)
    """Of the stress in the storms, and of the storms' check that is nearest to its limit."""
    crests: dict[str, Crests] = field(default_factory=dict)
    limiting: dict[str, Limiting] = field(default_factory=dict)
    """Of the storms' checks that have a limit."""
    unexplained: list[str] = field(default_factory=list)
    """The checks whose stored figures were not found again."""
    failure: str | None = None
    """The error that kept all of it from being worked out."""


def explain(assessment: Assessment, verdict: Verdict) -> Explanation:
    linear = [check for check in verdict.checks if not criterion_of(check.name).is_of_moorings]
    checks = [check for check in linear if _is_found_again(assessment, check)]
    in_storms = [check for check in checks if check.storm]
    with_limits = [check for check in in_storms if check.limit is not None]
    nearest = max(
        with_limits, key=lambda check: np.inf if check.utilisation is None else check.utilisation, default=None
    )
    chosen = [check for check in in_storms if check.name == "stress" or check is nearest] or in_storms[:1]
    conditions = [(check, _condition(assessment, check)) for check in chosen if check.value > 0]
    return Explanation(
        causes=[_cause(assessment, check, condition) for check, condition in conditions if condition.variance > 0],
        crests={} if assessment.view.has_drag or assessment.station else in_other_crests(assessment, checks),
        limiting={check.name: _limiting(assessment, check) for check in with_limits if not assessment.station},
        unexplained=[check.name for check in linear if check not in checks],
    )


def _is_found_again(assessment: Assessment, check: Check) -> bool:
    if check.name not in assessment.checks:
        return False
    found = assessment.checks[check.name]
    return bool(
        np.isclose(
            found.values.flat[limited(found.utilisation, found.variances.response.limit).argmax()],
            check.value,
            rtol=_SAME_VALUE,
            atol=0,
        )
    )


def _condition(assessment: Assessment, check: Check) -> Condition:
    """Where the stored check says. Of two places that tie, rounding could pick the other one now."""
    assert check.storm
    maxima = assessment.in_storms[check.name]
    response = maxima.variances.response
    heading = int(np.abs(maxima.variances.spectra.headings.solved - check.heading).argmin())
    utilisation = maxima.utilisation[check.storm - 1, heading]
    if len(response.positions):
        distance = np.linalg.norm(response.positions - check.position, axis=1)
        utilisation = np.where(distance == distance.min(), utilisation, -np.inf)
    return Condition(maxima, check.storm - 1, heading, int(utilisation.argmax()))


def _cause(assessment: Assessment, check: Check, condition: Condition) -> Cause:
    transfer = condition.own_transfer
    split = None
    parts = []
    leading = None
    if isinstance(transfer, GirderStress):
        split = "load"
        parts = by_load(condition, assessment.basis.stress)
        leading = leading_girder_mode(condition, parts[0].name)
    elif isinstance(transfer, ModalSum):
        split = "mode"
        parts = by_mode(condition, transfer)
        if parts[0].name not in (OTHER_MODES, STEADY):
            names = assessment.view.data.radiating_dof.values.tolist()
            leading = names.index(parts[0].name), parts[0].value / (condition.value - condition.steady)
    mode = governing_mode(condition, *leading) if leading else None
    omega = condition.spectra.omega
    density = np.sum([each.density(omega) for each in condition.sea.systems], axis=0)
    fraction = None
    if drag := condition.spectra.drag:
        leading_wave = max(
            condition.directions,
            key=lambda each: each.density[condition.peak] * power(condition.transfer(each))[condition.peak],
        )
        fraction = drag[condition.storm].by_heading.fraction_of_damping(
            condition.peak, leading_wave.heading, leading[0] if leading else None
        )
    return Cause(
        check, split, parts, mode, omega, density, condition.spectrum, 2 * np.pi / condition.sea.period("tp"), fraction
    )


def _limiting(assessment: Assessment, check: Check) -> Limiting:
    assert check.storm
    seas = limiting_seas(assessment, check.name, check.storm if assessment.view.has_drag else None)
    governing = next(sea for sea in seas if sea.storm == check.storm)
    return Limiting(governing, min(governing, *seas, key=lambda sea: np.inf if sea.hs is None else sea.hs))
