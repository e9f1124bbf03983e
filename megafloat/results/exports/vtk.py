"""VTK files for ParaView: the hull, the water and the stresses in one regular wave, and the storms' maxima."""

import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.design.governing_wave import governing_wave
from megafloat.design.responses import positions_of
from megafloat.design.storms import in_waves
from megafloat.design.view import View
from megafloat.design.von_mises import deviators, in_regular_waves
from megafloat.errors import InputError
from megafloat.mesh.panels import Panels
from megafloat.mesh.topology import weld
from megafloat.response.sections import SECTION_LOADS


def _fields(name: str, values: Complexes) -> dict[str, Floats]:
    """At time t the value is re · cos ωt + im · sin ωt."""
    return {f"{name}_re": values.real, f"{name}_im": values.imag, f"{name}_amplitude": np.abs(values)}


def _file(
    points: Floats, kind: str, cells: Integers, on_points: dict[str, Floats], on_cells: dict[str, Floats]
) -> bytes:
    import meshio

    point_data = {name: np.ascontiguousarray(values, np.float32) for name, values in on_points.items()}
    cell_data = {name: [np.ascontiguousarray(values, np.float32)] for name, values in on_cells.items()}
    with tempfile.TemporaryDirectory() as folder:
        meshio.Mesh(points, [(kind, cells)], point_data, cell_data).write(path := Path(folder, "part.vtu"))
        return path.read_bytes()


def _hull(view: View) -> bytes:
    wave = view.data
    panels = Panels(wave.panel_corners.values)
    _, first, quads = np.unique(weld(panels, 1e-8 * np.ptp(panels.bounds)), return_index=True, return_inverse=True)
    on_points, on_cells = {}, {"is_cushion": wave.panel_is_cushion.values, "is_thin_wall": wave.panel_is_thin.values}
    if view.has_panel_pressures:
        on_cells |= _fields("pressure", wave.panel_pressure.values)
    if view.has_panel_modes:
        total = np.zeros((len(first), 3), complex)
        np.add.at(total, quads.ravel(), (wave.panel_mode_shape.values @ wave.RAO.values).repeat(4, axis=0))
        on_points = _fields("displacement", total / np.bincount(quads.ravel())[:, None])
    if view.is_girder and view.has_storms:
        on_cells["storm_stress"] = np.full(len(panels), np.nan)
        for part in (part for part in view.parts if part.is_girder):
            own, largest = part.window.get("panel", slice(None)), part.data.max_stress.max(["storm", "section_point"])
            on_cells["storm_stress"][own] = np.interp(panels.centroid[own, 0], part.data.x, largest)
    return _file(panels.corners.reshape(-1, 3)[first], "quad", quads.reshape(-1, 4), on_points, on_cells)


def _girder(view: View) -> bytes:
    wave = view.data
    fields: dict[str, Floats] = {}
    for name in (*SECTION_LOADS, "vertical_displacement"):
        fields |= _fields(name, wave[name].values)
    for fibre in ("deck", "bottom") if view.is_girder else ():
        lever = (wave[f"section_{fibre}"] - wave.section_neutral_axis) / wave.section_iy
        fields |= _fields(f"{fibre}_stress", (wave.vertical_bending_moment * lever).values)
    stations = [
        np.arange(len(wave.x))[part.window.get("x", slice(None))] for part in view.parts if part.has_section_loads
    ]
    lines = np.concatenate([own.repeat(2)[1:-1].reshape(-1, 2) for own in stations])
    return _file(positions_of(view, "x"), "line", lines, fields, {})


def _stresses(view: View) -> bytes:
    parts = [_stress_fields(part) for part in view.parts if part.has_modal_stresses]
    fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    points = view.data.stress_position.values
    return _file(points, "vertex", np.arange(len(points))[:, None], fields, {})


def _stress_fields(view: View) -> dict[str, Floats]:
    wave = view.data
    fields = {"von_mises_stress": in_regular_waves(deviators(wave.modal_stress.values), wave.RAO.values[None])[0]}
    if view.has_storms:
        fields["storm_stress"] = wave.max_stress.max("storm").values
    if view.has_scatter:
        fields["long_term_stress"] = wave.long_term_stress.values
    if view.has_fatigue:
        fields["fatigue_damage"] = wave.fatigue_damage.values
    return fields


def _water(view: View) -> bytes:
    wave = view.data
    heights = wave.wave_elevation.values.ravel()
    x, y = np.meshgrid(wave.field_x, wave.field_y)
    number = np.arange(x.size).reshape(x.shape)
    quads = np.stack([number[:-1, :-1], number[:-1, 1:], number[1:, 1:], number[1:, :-1]], axis=-1).reshape(-1, 4)
    wet = quads[np.isfinite(heights)[quads].all(axis=1)]
    return _file(
        np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()]),
        "quad",
        wet,
        _fields("elevation", np.nan_to_num(heights)),
        {},
    )


def vtk_files(results: xr.Dataset, omega: float | None, heading: float | None) -> tuple[dict[str, bytes], list[str]]:
    results = in_waves(results)
    if not results.sizes["omega"]:
        raise InputError("--to vtk: these results have no waves, only the limits of frequency. Add a frequency.")
    wave = governing_wave(results, omega, heading)
    view = View(wave)
    parts = {
        "hull": (_hull, True),
        "girder": (_girder, view.has_section_loads),
        "stress": (_stresses, view.has_modal_stresses),
        "water": (_water, view.has_wave_field),
    }
    notes = [
        f"The wave has unit amplitude, {float(wave.omega):g} rad/s and a heading of {np.degrees(float(wave.wave_direction)):g}°."
    ]
    outputs = {"panel_pressures": view.has_panel_pressures, "wave_field": view.has_wave_field}
    if lacking := [key for key, present in outputs.items() if not present]:
        notes.append(f"For more fields, run the case with {' and '.join(f'output.{key}' for key in lacking)}.")
    return {f"{stem}.vtu": write(view) for stem, (write, present) in parts.items() if present}, notes
