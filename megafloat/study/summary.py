"""The contents of summary.json."""

from dataclasses import asdict
from itertools import product
from typing import Any

import xarray as xr

from megafloat.design.assessment import degrees, verdict
from megafloat.structure.rigid import RIGID_MODES
from megafloat.study.results import warnings_of


def summarise(results: xr.Dataset) -> dict[str, Any]:
    found = verdict(results)
    return {
        "format_version": int(results.attrs["format_version"]),
        "title": results.attrs["title"],
        "panels": int(results.attrs["panels"]),
        **{key: float(results.attrs[key]) for key in ("volume", "wetted_area", "mass")},
        "warnings": warnings_of(results),
        "verdict": asdict(found) if found else None,
        "storms": _storms(results) if "storm" in results.dims else [],
    }


def _storms(results: xr.Dataset) -> list[dict[str, Any]]:
    """One entry for each state and heading, with the maxima along the hull or over the cushions."""
    names = [
        str(name)
        for name in results.data_vars
        if str(name).startswith("max_") and name not in ("max_RAO", "max_joint_load")
    ]
    largest = {name.removeprefix("max_"): results[name].values.max(axis=2) for name in names}
    motions = results.max_RAO.values
    rigid = [
        (k, name)
        for k, name in enumerate(results.radiating_dof.values.tolist())
        if name.rpartition("__")[2] in RIGID_MODES
    ]
    states = {key: results[key].values.tolist() for key in ("storm", "hs", "tz", "covered", "energy_in_range")}
    return [
        {
            **{key: values[i] for key, values in states.items()},
            "heading": heading,
            **{name: float(values[i, j]) for name, values in largest.items()},
            "motions": {name: float(motions[i, j, k]) for k, name in rigid},
        }
        for i, (j, heading) in product(range(len(motions)), enumerate(degrees(results.wave_direction).tolist()))
    ]
