"""The results in the design's seas: each variable's statistic, and the checks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.design.assessment import Assessment
from megafloat.design.basis import LongTerm
from megafloat.design.checks import CRITERION, FATIGUES, JOINT_FATIGUE, unit_of
from megafloat.design.extreme_values import SOURCES, StormMaxima, Variances
from megafloat.design.findings import Findings
from megafloat.design.joint_loads import joint_components
from megafloat.design.means import storm_means
from megafloat.design.responses import Response, stored
from megafloat.design.station_checks import station_warnings
from megafloat.design.storms import covered, energy_outside
from megafloat.design.vent_power import absorbed_power
from megafloat.design.view import AT_POINTS, View
from megafloat.response.sections import SECTION_LOADS
from megafloat.results.mooring_variables import station_figures
from megafloat.results.variable import Statistic
from megafloat.results.variables import STATISTICS, VARIABLES, dataset_of
from megafloat.sea.spectra import PERIODS, SeaState

_DIMS = {"storm", "check", "uncertainty_source", "scatter_state", "contour_point", "section_point"}


def without_statistics(results: xr.Dataset) -> xr.Dataset:
    return results.drop_vars(STATISTICS | _DIMS, errors="ignore")


def statistics(assessment: Assessment, mesh_errors: Mapping[str, float]) -> xr.Dataset:
    basis = assessment.basis
    findings = Findings(assessment, mesh_errors)
    parts = []
    if basis.storms:
        parts += [
            sea_table(basis.storms.states, assessment.view.data.omega.values),
            dataset_of({"negligible": findings.negligible_storms}),
            _of_variables(assessment),
            _directions("", basis.storms.states),
        ]
    if assessment.station:
        notes = station_warnings(assessment)
        parts.append(dataset_of(station_figures(assessment.station) | ({"mooring_warning": notes} if notes else {})))
    if basis.contour is not None:
        parts.append(dataset_of({"contour_hs": basis.contour[:, 0], "contour_tz": basis.contour[:, 1]}))
    if basis.long_term:
        parts.append(_scatter_diagram(assessment, basis.long_term))
    return xr.merge([*parts, _by_place(assessment), _checks(findings)], join="exact", compat="equals")


def sea_table(states: Sequence[SeaState], omega: Floats) -> xr.Dataset:
    values = {
        "hs": [state.hs for state in states],
        **{kind: [state.period(kind) for state in states] for kind in PERIODS},
        "spectrum": [state.shape.name for state in states],
        "energy_in_range": [
            1 - np.average(energy_outside(each.systems, omega).sum(axis=1), weights=[s.hs**2 for s in each.systems])
            for each in states
        ],
        "covered": covered(states, omega),
    }
    return dataset_of(values, storm=range(1, len(states) + 1))


def _scatter_diagram(assessment: Assessment, long_term: LongTerm) -> xr.Dataset:
    states = long_term.seas.states
    values = {
        "scatter_hs": [state.hs for state in states],
        "scatter_tz": [state.period("tz") for state in states],
        "scatter_covered": covered(states, assessment.view.data.omega.values),
        "scatter_weight": long_term.weights,
    }
    return dataset_of(values).merge(_directions("scatter_", states))


def _directions(prefix: str, states: Sequence[SeaState]) -> xr.Dataset:
    """Where some state has a sector or a swell. NaN stands for none, and for a swell that travels with the wind sea."""
    values: dict[str, Any] = {}
    if any(state.sector for state in states):
        values["sector_from"] = [state.sector.first if state.sector else np.nan for state in states]
        values["sector_to"] = [state.sector.last if state.sector else np.nan for state in states]
    if any(swells := [state.swell for state in states]):
        values["swell_hs"] = [swell.state.hs if swell else 0.0 for swell in swells]
        values["swell_tp"] = [swell.state.period("tp") if swell else np.nan for swell in swells]
        values["swell_heading"] = [np.nan if not swell or swell.heading is None else swell.heading for swell in swells]
    return dataset_of({prefix + name: each for name, each in values.items()})


def _of_variables(assessment: Assessment) -> xr.Dataset:
    view, spectra = assessment.view, assessment.storm_spectra
    found = {}
    for name, variable in VARIABLES.items():
        if not variable.statistic or name not in view.data:
            continue
        if variable.statistic == Statistic.MAXIMUM:
            response = joint_components(view) if name == "joint_load" else stored(view, name)
            if name in (*SECTION_LOADS, "joint_load"):
                response = assessment.with_moorings(response)
            values = StormMaxima(Variances(spectra, response), assessment.basis.extremes).values
        elif name == "absorbed_power" and view.has_drag:
            values = absorbed_power(spectra) * spectra.travels[..., None]
        else:
            values = storm_means(spectra, name) * spectra.travels[..., None]
        found[variable.in_storms().name] = values.reshape(-1, *view.data[name].shape[1:])
    for fibre in ("deck", "bottom") if view.is_girder else ():
        lever = abs(view.data[f"section_{fibre}"] - view.data.section_neutral_axis) / view.data.section_iy
        found[f"max_{fibre}_stress"] = found["max_vertical_bending_moment"] * lever.values
    return dataset_of(found)


def _by_place(assessment: Assessment) -> xr.Dataset:
    """The checks' values at all their places."""
    view, found = assessment.view, dict[str, xr.DataArray]()
    for name, maxima in assessment.in_storms.items():
        if CRITERION[name].keeps_maxima:
            found |= _along_places(view, f"max_{name}", maxima.variances.response, maxima.values)
    for check, lifetime in assessment.in_the_long_term.items():
        name, values = f"{check}_damage" if check in FATIGUES else check, lifetime.values
        if check == JOINT_FATIGUE:
            by_joint = np.where(
                view.data.joint_hot_spots.values.any(axis=2), values.reshape(view.data.sizes["joint"], -1), np.nan
            )
            found[name] = xr.DataArray(VARIABLES[name].labelled(by_joint))
        else:
            found |= _along_places(view, name, lifetime.variances.response, values)
    return xr.Dataset(found)


def _along_places(view: View, name: str, response: Response, values: Floats) -> dict[str, xr.DataArray]:
    """A place that has no value, such as a shell's station, has NaN."""
    variable, found = VARIABLES[name], {}
    dims = dict.fromkeys(piece.response.dim for piece in response.pieces_in(view))
    for dim in dims:
        pieces = [piece for piece in response.pieces_in(view) if piece.response.dim == dim]
        labels = list(dict.fromkeys(label for piece in pieces for label in piece.response.labels))
        table = np.full((*values.shape[:-1], view.data.sizes[dim], len(labels) or 1), np.nan)
        for piece in pieces:
            columns = [labels.index(label) for label in piece.response.labels] or [0]
            own = values[..., piece.places].reshape(*values.shape[:-1], -1, len(columns))
            table[..., piece.view.window.get(dim, slice(None)), columns] = own
        array = xr.DataArray(table, dims=(*variable.dims, dim, "section_point"), attrs={"units": variable.unit})
        key = name + AT_POINTS if len(dims) > 1 and dim == "stress_point" else name
        found[key] = array.assign_coords(section_point=labels) if labels else array.squeeze("section_point")
    return found


def _checks(findings: Findings) -> xr.Dataset:
    """The flags are numbers, so that a sweep can leave them blank for a case that lacks the check."""
    listed = findings.listed
    values: dict[str, Any] = {"check_unit": [unit_of(each.name) for each in listed]}
    for key in ("value", "limit", "position", "place", "storm", "heading"):
        values[f"check_{key}"] = [getattr(each.extreme, key) for each in listed]
    values["check_uncertainty"] = [[each.extreme.errors.get(source, np.nan) for source in SOURCES] for each in listed]
    values["check_bound"] = [each.bound for each in listed]
    values["check_is_complete"] = [int(findings.is_complete(each)) for each in listed]
    values["check_is_linear"] = [int(findings.is_linear(each)) for each in listed]
    if reasons := findings.reasons:
        values["reason"] = reasons
    return dataset_of(values, check=[each.name for each in listed], uncertainty_source=list(SOURCES))
