"""The results as a dataset, and as a NetCDF file. docs/results.md describes both."""

import json
import os
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.errors import InputError
from megafloat.hydro.floater import Floater
from megafloat.hydro.sections import SECTION_LOADS
from megafloat.structure.girder import Girder
from megafloat.study.case import Case
from megafloat.study.sweep import Record

FORMAT_VERSION = 1
CONVENTIONS = (
    "SI units. x forward, y to port, z up from the still water. Time factor exp(-i omega t), for unit wave amplitude, "
    "with phases relative to the wave at the origin. wave_direction is the direction of travel in radians: pi is head "
    "seas. Section loads are those of the fore part on the aft part, about the neutral axis (torsion about the shear "
    "centre): tension and hogging are positive."
)

_MATRIX = ("influenced_dof", "radiating_dof")
_RECORDED = {
    "added_mass": (_MATRIX, "kg, kg m or kg m2"),
    "radiation_damping": (_MATRIX, "kg/s, kg m/s or kg m2/s"),
    "excitation_force": (("wave_direction", "influenced_dof"), "N/m or N m/m"),
    "RAO": (("wave_direction", "radiating_dof"), "m/m or rad/m"),
    "cushion_pressure": (("wave_direction", "cushion"), "Pa/m"),
    "absorbed_power": (("wave_direction", "cushion"), "W/m2"),
    "drift_force": (("wave_direction", "influenced_dof"), "N/m2 or N m/m2"),
    "power_from_waves": (("wave_direction",), "W/m2"),
    "joint_load": (("wave_direction", "joint", "component"), "N/m or N m/m"),
    **{name: (("wave_direction", "x"), "N/m" if name.endswith("force") else "N m/m") for name in SECTION_LOADS},
    **dict.fromkeys(("solver_residual", "solver_steps", "solver_method", "backend", "lid"), ((), "1")),
}


def result_bytes(floater: Floater, frequencies: int, headings: int) -> int:
    modes, stations = len(floater.names), len(floater.sections.strips.stations) if floater.sections else 0
    return 16 * frequencies * (modes**2 + headings * (2 * modes + 7 * stations + len(floater.hull.chambers)))


def collect(case: Case, floater: Floater, records: Mapping[float, Record]) -> xr.Dataset:
    hull, structure, water = floater.hull, floater.bodies[0].structure, floater.water
    omega = np.array(sorted(records))
    wavenumber = np.array([water.wavenumber(value) for value in omega])
    results = xr.Dataset(
        {
            name: (("omega", *dims), np.array([records[value][name] for value in omega]), {"units": units})
            for name, (dims, units) in _RECORDED.items()
            if name in records[omega[0]] and records[omega[0]][name].size
        },
        coords={
            "omega": ("omega", omega, {"units": "rad/s"}),
            "period": ("omega", _cycle(omega), {"units": "s"}),
            "wavenumber": ("omega", wavenumber, {"units": "rad/m"}),
            "wavelength": ("omega", _cycle(wavenumber), {"units": "m"}),
            "wave_direction": ("wave_direction", np.radians(case.tables.waves.headings), {"units": "rad"}),
            **dict.fromkeys(_MATRIX, floater.names),
            "space_coordinate": ["x", "y", "z"],
            **{"rho": water.density, "g": water.gravity, "water_depth": water.depth, "forward_speed": 0.0},
        },
        attrs={
            "format_version": FORMAT_VERSION,
            "megafloat_version": version("megafloat"),
            "title": case.title,
            "case": case.text,
            "conventions": CONVENTIONS,
            "panels": len(hull.panels),
            "volume": hull.volume,
            "wetted_area": hull.wetted_area,
            "mass": sum(body.structure.mass for body in floater.bodies),
        },
    ).assign(
        hydrostatic_stiffness=(_MATRIX, floater.hydrostatic_stiffness),
        inertia_matrix=(_MATRIX, floater.inertia),
        structural_stiffness=(_MATRIX, floater.stiffness),
        structural_damping=(_MATRIX, floater.damping),
        panel_corners=(("panel", "corner", "space_coordinate"), hull.panels.corners),
        panel_is_cushion=("panel", hull.is_cushion),
    )
    results.update(_particulars(floater))
    if floater.joints:
        kinds = (("hinge", case.tables.hinges), ("mooring", case.tables.moorings))
        joints = [f"{kind} {k}" for kind, tables in kinds for k in range(1, len(tables) + 1)]
        results = results.assign_coords(joint=joints, component=["Fx", "Fy", "Fz", "Mx", "My", "Mz"])
    if hull.chambers:
        bounds = hull.chamber_limits
        results = results.assign_coords(cushion=np.arange(len(bounds)))
        results = results.assign(
            cushion_x=(("cushion", "limit"), bounds[:, 0]), cushion_y=(("cushion", "limit"), bounds[:, 1])
        )
    return _with_girder(results, structure) if isinstance(structure, Girder) else results


def _cycle(angular: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 2 * np.pi / angular


def _particulars(floater: Floater) -> dict[str, xr.DataArray]:
    """With [[bodies]] each has a ``body`` dimension."""
    bodies, heights = floater.bodies, floater.metacentric_heights
    values = {
        "center_of_mass": [body.structure.centre for body in bodies],
        "rotation_center": [body.structure.rotation_centre for body in bodies],
        "center_of_buoyancy": [body.hull.buoyancy_centre for body in bodies],
        "transversal_metacentric_height": list(heights[:, 0]),
        "longitudinal_metacentric_height": list(heights[:, 1]),
    }
    names = {"body": [body.name for body in bodies]}
    arrays = {
        key: xr.DataArray(each, names, ("body", "space_coordinate")[: np.ndim(each)]) for key, each in values.items()
    }
    return arrays if bodies[0].name else {key: array.squeeze("body", drop=True) for key, array in arrays.items()}


def _with_girder(results: xr.Dataset, girder: Girder) -> xr.Dataset:
    section = girder.section
    shapes = girder.displacement(np.outer(girder.stations, [1, 0, 0]))[:, 2]
    return results.assign_coords(x=("x", girder.stations, {"units": "m"})).assign(
        dry_frequency=("radiating_dof", girder.frequencies, {"units": "rad/s"}),
        vertical_displacement=(("omega", "wave_direction", "x"), results.RAO.values @ shapes.T, {"units": "m/m"}),
        deck_section_modulus=((), section.iy / (section.deck - section.neutral_axis), {"units": "m3"}),
        bottom_section_modulus=((), section.iy / (section.neutral_axis - section.keel), {"units": "m3"}),
        side_section_modulus=((), section.iz / (girder.breadth / 2), {"units": "m3"}),
        section_area=((), section.area, {"units": "m2"}),
    )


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
    if found > FORMAT_VERSION:
        raise InputError(
            f"{file}: its format is version {found}, and this megafloat reads up to {FORMAT_VERSION}. Upgrade it."
        )
    for name, values in list(stored.data_vars.items()):
        if "complex" in values.dims:
            stored[name] = (values.dims[1:], values.values[0] + 1j * values.values[1], values.attrs)
    return stored.drop_vars("complex")
