"""Plots of stresses and transfer functions."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from megafloat.design.assessment import FIBRES, Verdict, degrees
from megafloat.hydro.sections import SECTION_LOADS
from megafloat.report.canvas import GREY, RED, Picture, grid, picture, prefixed
from megafloat.structure.rigid import RIGID_MODES


def _finish_stress(axes: Axes, verdict: Verdict, place: float, label: str) -> None:
    if verdict.allowable_stress:
        axes.axhline(verdict.allowable_stress / 1e6, color=RED, linestyle="--", label="Allowable")
    axes.plot(place, verdict.stress / 1e6, "o", color=RED, label="Governing")
    axes.set(xlabel=label, ylabel="Stress (MPa)", ylim=(0, None))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def stress_along_length(results: xr.Dataset, verdict: Verdict) -> Picture:
    figure, (axes,) = grid(1, 1, 3.6)
    for fibre in FIBRES:
        axes.plot(results.x, results[f"max_{fibre}_stress"].max(["storm", "wave_direction"]) / 1e6, label=fibre.title())
    _finish_stress(axes, verdict, verdict.x, "x (m), from stern to bow")
    return picture(figure, "The largest stress from vertical bending at each station, over all storms and headings.")


def stress_against_heading(results: xr.Dataset, verdict: Verdict) -> Picture:
    figure, (axes,) = grid(1, 1, 3.6)
    stress = results[f"max_{verdict.fibre}_stress"].max("x").sortby("wave_direction") / 1e6
    headings = degrees(stress.wave_direction)
    ranked = stress.storm.values[np.argsort(-stress.max("wave_direction").values)]
    for storm in ranked[:4]:
        label = (
            f"Storm {storm}: Hs {float(results.hs.sel(storm=storm)):g} m, Tz {float(results.tz.sel(storm=storm)):g} s"
        )
        axes.plot(headings, stress.sel(storm=storm), ".-", label=label)
    if len(ranked) > 4:
        others = axes.plot(headings, stress.sel(storm=ranked[4:]).T, color=GREY, linewidth=0.6, zorder=1)
        others[0].set_label("Other storms")
    _finish_stress(axes, verdict, verdict.heading, "Heading (°); 180 is head seas")
    return picture(
        figure, f"The largest {verdict.fibre} stress along the hull. Only the marked headings were computed."
    )


def _some_headings(results: xr.Dataset, verdict: Verdict | None) -> list[int]:
    """The governing heading, and those nearest to head, bow and beam seas."""
    headings = degrees(results.wave_direction)
    if len(headings) <= 4:
        return list(range(len(headings)))
    targets = [verdict.heading if verdict else 0, 180, 135, 90]
    return list(dict.fromkeys(int(np.abs(headings - target).argmin()) for target in targets))


def _transfer(curves: list[tuple[str, xr.DataArray, str]], headings: list[int], caption: str) -> Picture:
    """Each curve is a title, amplitudes (omega, wave_direction) and their unit."""
    columns = min(3, len(curves))
    rows = -(-len(curves) // columns)
    figure, all_axes = grid(rows, columns, 0.5 + 2.5 * rows)
    for axes, (title, amplitude, unit) in zip(all_axes, curves, strict=True):
        divisor, prefix = prefixed(float(amplitude.max())) if unit[0] in "NP" else (1, "")
        for j in headings:
            style = ".-" if amplitude.sizes["omega"] < 30 else "-"
            label = f"{degrees(amplitude.wave_direction)[j]:g}°"
            axes.plot(amplitude.omega, amplitude[:, j] / divisor, style, linewidth=1.2, label=label)
        axes.set(xlabel="ω (rad/s)", ylabel=prefix + unit, ylim=(0, max(axes.get_ylim()[1], 1e-3)))
        axes.set_title(title, fontsize=10)
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    return picture(figure, caption)


def transfer_functions(results: xr.Dataset, verdict: Verdict | None) -> list[Picture]:
    if not results.sizes["omega"]:
        return []
    headings, pictures = _some_headings(results, verdict), []

    def largest(name: str, over: str) -> tuple[str, xr.DataArray, str]:
        return name.replace("_", " ").capitalize(), abs(results[name]).max(over), results[name].attrs["units"]

    if "x" in results.dims:
        caption = "Section loads for a wave of unit amplitude: the largest along the hull, by heading."
        pictures.append(_transfer([largest(name, "x") for name in SECTION_LOADS], headings, caption))
    starts = [k for k, name in enumerate(results.radiating_dof.values) if name.rpartition("__")[2] == "Surge"]
    for start in starts[:6]:
        motions = [abs(results.RAO.isel(radiating_dof=start + k)) for k in range(6)]
        curves = [
            (RIGID_MODES[k], m, "m/m") if k < 3 else (RIGID_MODES[k], m * 180 / np.pi, "°/m")
            for k, m in enumerate(motions)
        ]
        body = str(results.radiating_dof.values[start]).rpartition("__")[0]
        caption = f"Rigid-body motions{f' of {body}' if body else ''} for a wave of unit amplitude, by heading."
        pictures.append(_transfer(curves, headings, caption))
    curves = [
        largest(*pair)
        for pair in (("vertical_displacement", "x"), ("cushion_pressure", "cushion"))
        if pair[0] in results
    ]
    if curves:
        pictures.append(
            _transfer(curves, headings, "The largest along the hull for a wave of unit amplitude, by heading.")
        )
    return pictures
