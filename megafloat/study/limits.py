"""Solve the limits ω = 0 and ∞ for stored results that lack them.

The hulls are the stored panels, so no mesh file is needed. The structure and the air are built from the stored case.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from megafloat.assembly.floaters import build_floater, build_model
from megafloat.assembly.hulls import cushions_of
from megafloat.case.loading import FloaterCase, build_case, parsed
from megafloat.case.schema.seas import DesignTables
from megafloat.design.view import View
from megafloat.errors import InputError
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.execution.solves import PanelSolves
from megafloat.mesh.cushions import with_cushions
from megafloat.mesh.hull import Hull, Surface, bare_hull, with_thin_walls
from megafloat.mesh.placement import moved_hull
from megafloat.response.model import FloaterModel
from megafloat.results.exports.coefficients import LIMITS, Limit
from megafloat.results.hulls import stored_hulls
from megafloat.results.static import Static
from megafloat.study.responses import Responses

_SAME_MODES = 1e-3
"""The most by which a mode that is built again may differ from the stored one, as a fraction of its size."""


def missing_limits(results: xr.Dataset, folders: Sequence[Path]) -> dict[float, Limit]:
    """Files of mode shapes that the case names are sought in each of ``folders``. Raises `InputError` if none serves."""
    wanted = [omega for omega in LIMITS if omega not in results.omega.values]
    if not wanted:
        return {}
    model = _first_model(View(results), folders)
    kept = [model.floater.names.index(name) for name in results.radiating_dof.values]
    with PanelSolves([model.problem], [None], wanted, 0, Options(), Progress(quiet=True)) as solves:
        records = Responses([model], solves).at(wanted, [0.0])
    return {
        omega: Limit(record["added_mass"][np.ix_(kept, kept)], record["radiation_damping"][np.ix_(kept, kept)])
        for omega, record in records.items()
    }


def _first_model(view: View, folders: Sequence[Path]) -> FloaterModel:
    errors = []
    for folder in folders:
        try:
            return _model(view, folder)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _tables(view: View) -> dict[str, Any]:
    """Without all that the limits do not depend on."""
    tables = parsed(Path("results.nc"), view.data.attrs["case"])
    tables = {key: table for key, table in tables.items() if key not in DesignTables.model_fields}
    return tables | {"waves": {"frequencies": list(LIMITS)}, "output": {"drift": False}}


def _model(view: View, folder: Path) -> FloaterModel:
    case = build_case(_tables(view), folder=folder)
    assert isinstance(case, FloaterCase)
    model = build_model(case, build_floater(case, _hulls(view, case)))
    if not _has_the_stored_modes(model, view):
        raise InputError("the case's modes are no longer those of the results.")
    return model


def _hulls(view: View, case: FloaterCase) -> list[Hull]:
    hulls = []
    for stored, body in zip(stored_hulls(view), case.tables.placements, strict=True):
        hull = moved_hull(stored, -body.shift)
        closed = replace(bare_hull(hull.closed, hull.lid), standing=hull.standing)
        walls = hull.panels[hull.surface == Surface.THIN]
        hull = with_thin_walls(with_cushions(closed, cushions_of(body.table)), walls)
        hulls.append(moved_hull(hull, body.shift, body.link_suffix))
    return hulls


def _has_the_stored_modes(model: FloaterModel, view: View) -> bool:
    """A file may have changed since the run, and an eigen-solver may give a mode with the other sign."""
    names, static = model.floater.names, Static(model)
    if not set(view.data.radiating_dof.values) <= set(names):
        return False
    kept = [names.index(name) for name in view.data.radiating_dof.values]
    if view.has_panel_modes:
        stored, built = view.data.panel_mode_shape.values, static.panel_mode_shape()[..., kept]
    else:
        stored, built = view.data.deck_mode_shape.values[:, :1], static.deck_mode_shape()[:, :1, kept]
    if stored.shape != built.shape:
        return False
    sizes = np.maximum(np.abs(stored).max(axis=(0, 1)), 1)  # an elastic mode's largest displacement is 1 m
    return bool(np.all(np.abs(built - stored) <= _SAME_MODES * sizes))
