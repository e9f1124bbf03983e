"""What a run that has nothing to check says at its end: its largest responses, one to a line."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from megafloat.design.storms import in_waves
from megafloat.design.units import PRESSURE, shown, shown_number, shown_transfer_unit
from megafloat.design.verdict import verdict
from megafloat.design.view import Kind, View, kind_of

_MOTIONS = {"Heave": "m", "Roll": "rad", "Pitch": "rad"}
_IN_WAVES = {
    "vertical_bending_moment": "N m",
    "cushion_pressure": PRESSURE,
    "bow_acceleration": "m/s2",
}
_IN_TIME = {
    "heave": "m",
    "roll": "rad",
    "pitch": "rad",
    "vertical_acceleration": "m/s2",
    "cushion_pressure": PRESSURE,
    "chamber_pressure": PRESSURE,
}
_ROUNDING = 1e-5
"""In SI units. A smaller response, such as the roll in head seas, is left out."""
_MOST_WET_MODES = 6


def main_figures(results: xr.Dataset) -> list[str]:
    if kind_of(results) == Kind.CRAFT:
        return list(_in_time(results) if "time" in results.dims else _in_waves(results))
    if found := verdict(results):
        return [check.sentence() for check in found.checks if check is not found.governing]
    view = View(results)
    lines = [f"Mass {results.attrs['mass']:.4g} kg, displacing {results.attrs['volume']:.4g} m³."]
    if view.has_wet_modes and len(frequencies := results.wet_frequency.values[:_MOST_WET_MODES]):
        lines.append(f"Lowest natural frequencies afloat: {', '.join(f'{each:.3g}' for each in frequencies)} rad/s.")
    return [*lines, *_in_waves(in_waves(results)), *_at_the_limits(results)]


def _largest(values: xr.DataArray) -> xr.DataArray | None:
    """With the coordinates of its place."""
    sizes = np.nan_to_num(np.abs(values.values))
    if not sizes.max(initial=0) > _ROUNDING:
        return None
    return abs(values[np.unravel_index(sizes.argmax(), sizes.shape)])


def _title(name: str) -> str:
    return name.replace("_", " ").lower()


def _responses(results: xr.Dataset, prefix: str = "") -> Iterator[tuple[str, str, xr.DataArray]]:
    """The title, the unit and the largest value of each that the results have."""
    found = []
    if prefix + "RAO" in results:
        modes = results.radiating_dof.values.tolist()
        for name, unit in _MOTIONS.items():
            own = [mode for mode in modes if mode.rpartition("__")[2] == name]
            found.append((name, unit, results[prefix + "RAO"].sel(radiating_dof=own)))
    found += [(name, unit, results[prefix + name]) for name, unit in _IN_WAVES.items() if prefix + name in results]
    for name, unit, values in found:
        if (peak := _largest(values)) is not None:
            body = str(peak.coords.get("radiating_dof", xr.DataArray("")).item()).rpartition("__")[0]
            yield _title(name) + (f" (of {body})" if body else ""), unit, peak


def _in_waves(results: xr.Dataset) -> Iterator[str]:
    for title, unit, peak in _responses(results):
        size = f"{shown_number(float(peak), unit)} {shown_transfer_unit(f'{unit}/m')[1]}"
        yield f"Largest {title}: {size} of wave amplitude, at {float(peak.omega):.3g} rad/s and {_heading(peak)}."
    for title, unit, peak in _responses(results, "rms_"):
        yield f"Largest RMS {title}: {shown(float(peak), unit)}, in storm {int(peak.storm)} at {_heading(peak)}."


def _heading(peak: xr.DataArray) -> str:
    return f"{np.degrees(float(peak.wave_direction)):.4g}°"


def _at_the_limits(results: xr.Dataset) -> Iterator[str]:
    if "Heave" in results.radiating_dof.values:
        for omega in {0.0, np.inf} & set(results.omega.values.tolist()):
            mass = float(results.added_mass.sel(omega=omega, radiating_dof="Heave", influenced_dof="Heave"))
            yield from [f"Added mass in heave at ω = {omega:g}: {mass:.4g} kg."] if np.isfinite(mass) else []


def _in_time(results: xr.Dataset) -> Iterator[str]:
    sinkage, trim = (_largest(results[name]) for name in ("mean_sinkage", "mean_trim"))
    for name, unit in _IN_TIME.items():
        if f"calm_{name}" in results and unit == PRESSURE:
            yield f"Mean {_title(name)} in calm water: {shown(float(results[f'calm_{name}'].mean()), unit)}."
    for name, unit in _IN_TIME.items():
        if f"rms_{name}" in results and (peak := _largest(results[f"rms_{name}"])) is not None:
            yield f"Largest RMS {_title(name)}: {shown(float(peak), unit)}{_when(peak)}."
    for title, unit, peak in (("sinkage", "m", sinkage), ("trim", "rad", trim)):
        if peak is not None:
            yield f"Largest change of the mean {title}: {shown(float(peak), unit)}{_when(peak)}."


def _when(peak: xr.DataArray) -> str:
    place = f", at the {peak.place.item()}" if "place" in peak.coords else ""
    return place + (f", in the wave of {float(peak.omega):.3g} rad/s" if "omega" in peak.coords else "")
