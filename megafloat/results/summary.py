"""The contents of summary.json."""

import json
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.design.explanation import Explanation
from megafloat.design.headings import degrees
from megafloat.design.verdict import verdict
from megafloat.design.view import AT_POINTS, Kind, View, kind_of
from megafloat.results.assumptions import assumptions
from megafloat.results.dataset import warnings_of
from megafloat.results.explanation import as_summary
from megafloat.sea.spectra import PERIODS


def summarise(results: xr.Dataset, explanation: Explanation | None = None) -> dict[str, Any]:
    common = {
        "format_version": int(results.attrs["format_version"]),
        "title": results.attrs["title"],
        "warnings": warnings_of(results),
        "panel_solves": int(results.attrs["panel_solves"]) if "panel_solves" in results.attrs else None,
    }
    if kind_of(results) == Kind.CRAFT:
        return common | _of_craft(results)
    if kind_of(results) == Kind.SWEEP:
        return common | {"key": results.attrs["key"], "variants": json.loads(results.attrs["variants"])}
    found = verdict(results)
    view = View(results)
    return common | {
        "panels": int(results.attrs["panels"]),
        **{key: float(results.attrs[key]) for key in ("volume", "wetted_area", "mass")},
        "verdict": found.as_dict() if found else None,
        "assumptions": list(assumptions(results)),
        "explanation": as_summary(explanation) if explanation else None,
        "storms": _storms(view) if view.has_storms else [],
        "wet_frequencies": results.wet_frequency.values.tolist() if view.has_wet_modes else [],
    }


def _storms(view: View) -> list[dict[str, Any]]:
    """One entry for each state and heading, with the maxima over all places."""
    results = view.data
    names = [
        str(name)
        for name in results.data_vars
        if str(name).startswith("max_") and name not in ("max_RAO", "max_joint_load")  # of mixed units
    ]
    motions = results.max_RAO.values
    largest: dict[str, Floats] = {}
    for name in names:
        key = name.removeprefix("max_").removesuffix(AT_POINTS)
        own = np.nanmax(results[name].values.reshape(*motions.shape[:2], -1), axis=2)
        largest[key] = np.maximum(own, largest.get(key, own))
    modes = results.radiating_dof.values.tolist()
    rigid = [(k, modes[k]) for body in view.bodies for k in body.rigid_modes]
    states = {key: results[key].values.tolist() for key in ("storm", "hs", *PERIODS, "covered", "energy_in_range")}
    return [
        {
            **{key: values[i] for key, values in states.items()},
            "heading": heading,
            **{name: float(values[i, j]) for name, values in largest.items()},
            "motions": {name: float(motions[i, j, k]) for k, name in rigid},
        }
        for i, (j, heading) in product(range(len(motions)), enumerate(degrees(results.wave_direction).tolist()))
    ]


def _of_craft(results: xr.Dataset) -> dict[str, Any]:
    """Every statistic, as nested lists in the order of its dimensions. What was not reached is null."""
    bulky = {"time", "spectrum_omega", "pole", "omega"}
    names = [
        *(name for name in ("omega", "encounter_frequency", "wave_direction") if name in results.coords),
        *results.data_vars,
    ]
    values = {str(name): results[name].values for name in names if not bulky & set(results[name].dims)}
    values = {name: np.abs(each) if np.iscomplexobj(each) else each for name, each in values.items()}
    listed = {
        name: (np.ma.masked_invalid(each) if each.dtype.kind == "f" else each).tolist() for name, each in values.items()
    }
    return {"craft": results.attrs["craft"], "stopped": results.attrs.get("stopped"), **listed}
