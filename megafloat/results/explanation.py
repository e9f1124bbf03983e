"""The explanation of a floater's results, and what summary.json holds of it."""

import json
import warnings
from dataclasses import asdict
from typing import Any

import xarray as xr

from megafloat.case.design_basis import design_basis
from megafloat.case.schema.seas import DesignTables
from megafloat.design.assessment import Assessment
from megafloat.design.basis import DesignBasis
from megafloat.design.crests import Crests
from megafloat.design.explanation import Cause, Explanation, explain
from megafloat.design.storms import in_waves
from megafloat.design.verdict import verdict
from megafloat.design.view import Kind, View, kind_of

_OF_A_FIGURE = ("value", "limit", "utilisation", "uncertainty", "sources", "storm", "heading", "position", "place")


def basis_of(results: xr.Dataset) -> DesignBasis:
    return design_basis(DesignTables.model_validate(json.loads(results.attrs["design"])))


def explanation_of(results: xr.Dataset) -> Explanation | None:
    """None for a craft, a sweep, and a case with no seas. The verdict does not rest on it, so no error here ends a run."""
    found = verdict(results) if kind_of(results) == Kind.FLOATER else None
    if not found:
        return None
    try:
        explanation = explain(Assessment(View(in_waves(results)), basis_of(results)), found)
        json.dumps(as_summary(explanation), allow_nan=False)  # it refuses a figure that is not finite
    except Exception as error:
        return Explanation(failure=reported_failure(error))
    return explanation


def reported_failure(error: Exception) -> str:
    """Its text, which is also given as a warning."""
    text = f"{type(error).__name__}: {error}"
    warnings.warn(f"The checks are not explained, because of {text}", RuntimeWarning, stacklevel=2)
    return text


def as_summary(explanation: Explanation) -> dict[str, Any]:
    """Each part is by the name of the check, and in SI units."""
    return {
        "causes": {cause.check.name: _cause(cause) for cause in explanation.causes},
        "crests": {name: _crests(crests) for name, crests in explanation.crests.items()},
        "limiting_seas": {name: asdict(limiting) for name, limiting in explanation.limiting.items()},
        "unexplained": explanation.unexplained,
        "failure": explanation.failure,
    }


def _cause(cause: Cause) -> dict[str, Any]:
    return {
        "split": cause.split,
        "contributions": [asdict(part) for part in cause.contributions],
        "mode": asdict(cause.mode) if cause.mode else None,
        "peak_frequency": cause.peak_frequency,
        "drag_fraction": cause.drag_fraction,
    }


def _crests(crests: Crests) -> dict[str, Any]:
    other = {key: getattr(crests.other, key) for key in _OF_A_FIGURE} if crests.other else None
    return {"spreading": crests.spreading, "checked": crests.checked, "other": other}
