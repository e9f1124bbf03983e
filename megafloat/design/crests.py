"""The checks in seas with the other kind of crests: short where the case's are long, and long where they are short."""

from dataclasses import dataclass, replace

import numpy as np

from megafloat.design.assessment import Assessment
from megafloat.design.basis import Seas
from megafloat.design.extreme_values import SOURCES, ExtremeValue, StormMaxima, Variances
from megafloat.design.long_term import Lifetime
from megafloat.design.verdict import Check

USUAL_SPREADING = 2.0
"""n of cosⁿ, where the case gives none. It is a choice: the broad spread of a wind sea."""


@dataclass(frozen=True)
class Crests:
    spreading: float
    """Of the short-crested sea."""
    checked: str
    """The crests that the verdict rests on: "long" or "short"."""
    other: Check | None
    """In the other sea. None if that is short-crested and the headings do not go round. Its status means nothing."""


def _other(seas: Seas) -> Seas:
    return replace(seas, spreading=None if seas.spreading else USUAL_SPREADING)


def in_other_crests(assessment: Assessment, checks: list[Check]) -> dict[str, Crests]:
    basis = assessment.basis
    storms = _other(basis.storms) if basis.storms else None
    long_term = replace(basis.long_term, seas=_other(basis.long_term.seas)) if basis.long_term else None
    other = replace(assessment, basis=replace(basis, storms=storms, long_term=long_term))
    found = {}
    for check in checks:
        own = assessment.checks[check.name].variances
        figure = None
        if own.spectra.spreading or own.spectra.headings.goes_round:
            figure = _check(_governing(other.checks[check.name], own), check)
        found[check.name] = Crests(
            own.spectra.spreading or USUAL_SPREADING, "short" if own.spectra.spreading else "long", figure
        )
    return found


def _governing(maxima: StormMaxima | Lifetime, own: Variances) -> ExtremeValue:
    """The long-crested moments do not depend on the spreading, so the case's own go into the cache, to save that sum."""
    vars(maxima.variances)["long_crested"] = own.long_crested
    return maxima.governing()


def _check(extreme: ExtremeValue, like: Check) -> Check:
    """The mesh's error is taken to be that of the check itself."""
    errors = {source: extreme.errors.get(source, np.nan) for source in SOURCES}
    sources = {source: None if np.isnan(error) else float(error) for source, error in errors.items()}
    sources["mesh"] = like.sources["mesh"]
    limit = None if np.isnan(extreme.limit) else extreme.limit
    return replace(
        like,
        status="unchecked",
        value=extreme.value,
        limit=limit,
        utilisation=extreme.value / limit if limit else None,
        uncertainty=sum(filter(None, sources.values())),
        sources=sources,
        storm=extreme.storm or None,
        heading=extreme.heading if extreme.storm else None,
        position=[float(each) for each in extreme.position],
        place=extreme.place,
    )
