"""The results as a dataset, and as a NetCDF file. docs/results.md describes both."""

import json
import os
from collections.abc import Mapping
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.case.loading import FORMAT_VERSION, Case, FloaterCase, check_version
from megafloat.design.headings import degrees
from megafloat.design.view import BodyEntry
from megafloat.errors import InputError
from megafloat.response.mirrors import mirror_planes
from megafloat.response.model import FloaterModel
from megafloat.results.conditions import has_names
from megafloat.results.dimensions import labels
from megafloat.results.migrations import upgraded
from megafloat.results.records import Record
from megafloat.results.static import Static
from megafloat.results.variable import OWN_MODE
from megafloat.results.variables import VARIABLES

CONVENTIONS = (
    "SI units. x forward, y to port, z up from the still water. Time factor exp(-i omega t), for unit wave amplitude, "
    "with phases relative to the wave at the origin. wave_direction is the direction of travel in radians: pi is head "
    "seas. Section loads are those of the fore part on the aft part, about the neutral axis (torsion about the shear "
    "centre): tension and hogging are positive."
)


def identity(case: Case) -> dict[str, int | str]:
    """The attributes that every result has."""
    return {
        "format_version": FORMAT_VERSION,
        "megafloat_version": version("megafloat"),
        "title": case.title,
        "case": case.text,
        "conventions": CONVENTIONS,
    }


def static_results(model: FloaterModel) -> xr.Dataset:
    """Those that come from no solve. Without [[bodies]] they have no ``body`` dimension."""
    floater, static = model.floater, Static(model)
    results = xr.Dataset(
        {
            name: variable.labelled(variable.static(static))
            for name, variable in VARIABLES.items()
            if variable.static and variable.when(model)
        }
    )
    bodies = [BodyEntry(each.body.name, each.body.structure.kind, each.modes.start) for each in floater.members]
    results.attrs = {
        "panels": len(floater.hull.panels),
        "volume": floater.hull.volume,
        "wetted_area": floater.hull.wetted_area,
        "mirror_planes": mirror_planes(floater),
        "mass": sum(body.structure.mass for body in floater.bodies),
        "bodies": json.dumps(list(map(asdict, bodies))),
    }
    return _with_labels(results, model)


def _with_labels(results: xr.Dataset, model: FloaterModel) -> xr.Dataset:
    if not has_names(model):
        for name, values in list(results.data_vars.variables.items()):
            if {OWN_MODE, "body"} & set(values.dims):
                values = values.isel(body=0, missing_dims="ignore")
                dims = ["radiating_dof" if dim == OWN_MODE else dim for dim in values.dims]
                results[name] = dims, values.values, values.attrs
    found = {dim: values for dim, values in labels(model).items() if dim in results.dims}
    if "x" in found:
        found["x"] = "x", found["x"], {"units": "m"}
    return results.assign_coords(found)


def _stacked(records: Mapping[float, Record], name: str) -> np.ndarray | None:
    """A limit of frequency lacks most responses. They are 0 at ω = ∞, and NaN at ω = 0."""
    sample = next((record[name] for record in records.values() if name in record), None)
    if sample is None:
        return None
    return np.array(
        [r[name] if name in r else np.full_like(sample, 0 if omega else np.nan) for omega, r in records.items()]
    )


def collect(case: FloaterCase, model: FloaterModel, static: xr.Dataset, records: Mapping[float, Record]) -> xr.Dataset:
    """``records`` must be in rising order, and all have the same headings."""
    water = model.floater.water
    omega = np.array(list(records))
    headings = next(iter(records.values()))["headings"]
    wavenumber = np.array([water.wavenumber(value) for value in omega])
    responses = xr.Dataset(
        {
            name: variable.labelled(values)
            for name, variable in VARIABLES.items()
            if (values := _stacked(records, name)) is not None
        },
        coords={
            "omega": ("omega", omega, {"units": "rad/s"}),
            "period": ("omega", _cycle(omega), {"units": "s"}),
            "wavenumber": ("omega", wavenumber, {"units": "rad/m"}),
            "wavelength": ("omega", _cycle(wavenumber), {"units": "m"}),
            "wave_direction": ("wave_direction", np.radians(headings), {"units": "rad"}),
            **{"rho": water.density, "g": water.gravity, "water_depth": water.depth, "forward_speed": 0.0},
        },
    )
    results = _with_labels(responses, model).merge(static)
    results.attrs = identity(case) | static.attrs
    for name, variable in VARIABLES.items():
        if variable.derived and variable.when(model):
            results[name] = variable.labelled(variable.derived(results))
    return results


def _cycle(angular: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 2 * np.pi / angular


def warnings_of(results: xr.Dataset) -> list[str]:
    return list(json.loads(results.attrs["warnings"]))


def to_netcdf(results: xr.Dataset) -> memoryview | bytes:
    """The file's bytes. HDF5 does not survive a full disk, so it never writes to one itself."""
    stored = results.assign_coords(complex=["re", "im"])
    for name, values in results.data_vars.items():
        if np.iscomplexobj(values):
            stored[name] = (("complex", *values.dims), np.stack([values.values.real, values.values.imag]), values.attrs)
    return stored.to_netcdf(engine="h5netcdf")


def open_results(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read the results in a run's folder, or in a ``results.nc`` itself, with complex values."""
    file = Path(path) / "results.nc" if os.path.isdir(path) else Path(path)
    if not file.is_file():
        raise InputError(f"{file}: no such file. Give the folder of a finished run.")
    try:
        stored = xr.load_dataset(file, engine="h5netcdf", decode_timedelta=False)
        found = int(stored.attrs["format_version"])
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{file}: this is not a megafloat result, or it is damaged. Run the case again.") from error
    check_version(file, found)
    for name, values in list(stored.data_vars.items()):
        if "complex" in values.dims:
            stored[name] = (values.dims[1:], values.values[0] + 1j * values.values[1], values.attrs)
    return upgraded(stored.drop_vars("complex"))


def solved_waves(file: Path) -> tuple[list[float], list[float]]:
    """The frequencies of a ``results.nc``, and its headings in degrees. The rest is not read."""
    try:
        with xr.open_dataset(file, engine="h5netcdf", decode_timedelta=False) as stored:
            return stored["omega"].values.tolist(), degrees(stored["wave_direction"]).tolist()
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{file}: this is not a floater's result, or it is damaged.") from error
