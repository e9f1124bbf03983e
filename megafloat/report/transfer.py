"""Plots of transfer functions."""

from itertools import product

import numpy as np
import xarray as xr

from megafloat.design.headings import degrees
from megafloat.design.units import PRESSURE, shown_transfer_unit, shown_unit
from megafloat.design.view import View
from megafloat.report.canvas import Picture, grid, whole_numbers
from megafloat.results.variables import VARIABLES
from megafloat.structure.rigid import RIGID_MODES

_MOST_BODIES = 6
"""Whose motions are drawn."""
_OF_MANY = 2
"""Of more, those that heave most."""
_LOWEST_TOP = 1e-3
"""Of an axis, in SI units or degrees, so that rounding errors are not drawn as a response."""


def _some_headings(results: xr.Dataset, governing: float | None) -> list[int]:
    """The governing heading, and those nearest to head, bow and beam seas."""
    headings = degrees(results.wave_direction)
    if len(headings) <= 4:
        return list(range(len(headings)))
    targets = [governing or 0, 180, 135, 90]
    return list(dict.fromkeys(int(np.abs(headings - target).argmin()) for target in targets))


def transfer_picture(
    name: str, curves: list[tuple[str, xr.DataArray, str]], headings: list[int], caption: str
) -> Picture:
    """Each curve is a title, amplitudes (omega, wave_direction) and their SI unit."""
    columns = min(3, len(curves))
    rows = -(-len(curves) // columns)
    figure, all_axes = grid(rows, columns, 0.5 + 2.5 * rows)
    for axes, (title, amplitude, unit) in zip(all_axes, curves, strict=False):
        factor, shown = shown_transfer_unit(unit)
        for j in headings:
            style = ".-" if amplitude.sizes["omega"] < 30 else "-"
            label = f"{degrees(amplitude.wave_direction)[j]:g}°"
            axes.plot(amplitude.omega, amplitude[:, j] * factor, style, linewidth=1.2, label=label)
        axes.set(xlabel="ω (rad/s)", ylabel=shown, ylim=(0, max(axes.get_ylim()[1], _LOWEST_TOP * min(factor, 1))))
        whole_numbers(axes.yaxis)
        axes.set_title(title, fontsize=10)
    for axes in all_axes[len(curves) :]:
        axes.set_axis_off()
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False)
    return Picture(name, figure, caption)


def _curves(results: xr.Dataset, plot: str) -> list[tuple[str, xr.DataArray, str]]:
    """Of the variables that the table puts into this plot: the largest at any place."""
    curves = []
    for name, variable in VARIABLES.items():
        if variable.plot == plot and name in results:
            sizes = abs(results[name])
            unit = results[name].units.replace("Pa", PRESSURE)  # no stress is drawn here
            curves.append((variable.title, sizes.max(sizes.dims[2:]), unit))
    return curves


def transfer_functions(results: xr.Dataset, governing: float | None) -> list[Picture]:
    view = View(results)
    headings = _some_headings(results, governing)
    pictures = []
    if view.has_section_loads:
        caption = "Section loads for a wave of unit amplitude: the largest along the hull, by heading."
        pictures.append(transfer_picture("section_loads", _curves(results, "section_loads"), headings, caption))
    heaves = np.abs(results.RAO.values).max(axis=(0, 1))
    moving = [body for body in view.bodies if heaves[body.rigid_modes].any()]
    if len(moving) > _MOST_BODIES:
        moving = sorted(moving, key=lambda body: -heaves[body.rigid_modes[2]])[:_OF_MANY]
    for body in moving:
        motions = [abs(results.RAO.isel(radiating_dof=k)) for k in body.rigid_modes]
        curves = [(RIGID_MODES[k], m, "m/m" if k < 3 else "rad/m") for k, m in enumerate(motions)]
        name, whose = (f"motions_{body.name}", f" of {body.name}") if body.name else ("motions", "")
        caption = f"Rigid-body motions{whose} for a wave of unit amplitude, by heading."
        pictures.append(transfer_picture(name, curves, headings, caption))
    curves = [curve for curve in _curves(results, "others") if curve[1].any()]
    if view.has_drift:
        curves.append(("Mean drift force", (results.drift_force[..., :2] ** 2).sum("influenced_dof") ** 0.5, "N/m2"))
    if curves:
        pictures.append(
            transfer_picture(
                "others", curves, headings, "The largest at any place for a wave of unit amplitude, by heading."
            )
        )
    if view.has_forced_motions:
        pictures.append(_forced(results))
    return pictures


def _forced(results: xr.Dataset) -> Picture:
    modes = results.forced_dof.values[:3]
    names = [
        name
        for name in ("added_mass", "radiation_damping", "forced_cushion_pressure", "forced_probe_elevation")
        if name in results
    ]
    figure, all_axes = grid(len(modes), len(names), 0.2 + 2.4 * len(modes))
    for axes, (mode, name) in zip(all_axes, product(modes, names), strict=True):
        values = results[name]
        own = (
            abs(values.sel(forced_dof=mode)).max(values.dims[2])
            if "forced_dof" in values.dims
            else values.sel(influenced_dof=mode, radiating_dof=mode)
        )
        factor, unit = _forced_unit(name)
        axes.plot(results.omega, own * factor, linewidth=1.2)
        axes.set(xlabel="ω (rad/s)", ylabel=unit)
        axes.set_title(f"{mode}: {name.removeprefix('forced_').replace('_', ' ')}", fontsize=10, parse_math=False)
    return Picture(
        "forced", figure, "Forced oscillation in still water, with an amplitude of 1 m, or 1 rad for a rotation."
    )


def _forced_unit(name: str) -> tuple[float, str]:
    """The coefficients' units depend on the mode, and stay in SI."""
    if name == "forced_cushion_pressure":
        return shown_unit(PRESSURE)
    return 1.0, {"added_mass": "kg or kg m²", "radiation_damping": "kg/s or kg m²/s"}.get(name, "m")
