"""Maps of the water's surface, of pressures and of a shell's stresses; and the wet modes."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Rectangle
from scipy.spatial import KDTree

from megafloat.arrays import Floats
from megafloat.design.headings import Headings
from megafloat.design.units import PRESSURE, STRESS, shown_transfer_unit, shown_unit
from megafloat.design.view import View
from megafloat.design.von_mises import deviators, in_regular_waves
from megafloat.mesh.panels import Panels
from megafloat.report.canvas import WIDTH, Picture, grid, legend_beside, sheet


def _named(wave: xr.Dataset) -> str:
    return f"a wave of unit amplitude at {float(wave.omega):.3g} rad/s and {np.degrees(float(wave.wave_direction)):g}°"


def _height(breadth: float, length: float) -> float:
    return float(np.clip(0.8 * WIDTH * breadth / length, 1.2, 4.2))


def wave_field(wave: xr.Dataset) -> Iterator[Picture]:
    view = View(wave)
    if not view.has_wave_field:
        return
    heights, (x, y) = wave.wave_elevation.values, (wave.field_x.values, wave.field_y.values)
    wide = np.ptp(x) > 2.5 * np.ptp(y)
    figure = sheet(1.2 + _height(np.ptp(y), np.ptp(x)) * 2 if wide else 1.2 + min(4.2, 3.6 * np.ptp(y) / np.ptp(x)))
    top = max(float(np.quantile(np.nan_to_num(np.abs(heights)), 0.998)), 1e-9)
    views = ((heights.real, "With a crest at the origin", "RdBu_r", -top), (np.abs(heights), "Amplitude", "viridis", 0))
    for axes, (values, title, colours, low) in zip(figure.subplots(*((2, 1) if wide else (1, 2))), views, strict=True):
        axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)", title=title, facecolor="#8a8f98")
        figure.colorbar(axes.pcolormesh(x, y, values, cmap=colours, vmin=low, vmax=top), label="m/m", shrink=0.75)
        for along, across in zip(
            *(wave[f"cushion_{key}"].values if view.has_cushions else () for key in "xy"), strict=True
        ):
            axes.add_patch(Rectangle((along[0], across[0]), np.ptp(along), np.ptp(across), fill=False, linewidth=0.6))
        axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]])
    yield Picture(
        "wave_field",
        figure,
        f"The water's elevation round the hull and inside any cushions, in {_named(wave)}. The hull is grey.",
    )


def pressures(wave: xr.Dataset) -> Iterator[Picture]:
    if not View(wave).has_panel_pressures:
        return
    panels = Panels(wave.panel_corners.values)
    below = np.flatnonzero(panels.normal[:, 2] < -1e-6)
    below = below[np.argsort(-panels.centroid[below, 2])]
    figure = sheet(0.9 + _height(*np.ptp(panels.bounds, axis=0)[1::-1]))
    axes = figure.subplots()
    factor, unit = shown_transfer_unit(f"{PRESSURE}/m")
    amplitudes = np.abs(wave.panel_pressure.values[below]) * factor
    faces = PolyCollection(list(panels.corners[below, :, :2]), array=amplitudes, antialiased=False)
    axes.add_collection(faces)
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)", xlim=panels.bounds[:, 0], ylim=panels.bounds[:, 1])
    figure.colorbar(faces, label=unit, shrink=0.8)
    yield Picture(
        "pressure", figure, f"The amplitude of the water's dynamic pressure under the hull, in {_named(wave)}."
    )


def _seen_along(axes: Axes, points: Floats, values: Floats, norm: Normalize) -> None:
    """The largest value along each line of sight."""
    places, which = np.unique(points.round(6), axis=0, return_inverse=True)
    largest = np.full(len(places), -np.inf)
    np.maximum.at(largest, which, values)
    low, high = places.min(axis=0), places.max(axis=0)
    pixels = np.stack(
        np.meshgrid(*(np.linspace(a, b, n) for a, b, n in zip(low, high, (500, 200), strict=True))), axis=-1
    )
    distance, nearest = KDTree(places).query(pixels)
    image = np.where(distance < 0.1 * np.ptp(places, axis=0).max(), largest[nearest], np.nan)
    axes.imshow(
        image,
        norm=norm,
        cmap="magma_r",
        origin="lower",
        aspect="auto",
        extent=(low[0], high[0], low[1], high[1]),
        interpolation="nearest",
    )


def _von_mises(name: str, points: Floats, values: Floats, unit: str, caption: str) -> Picture:
    size, norm, middle = (
        np.ptp(points, axis=0),
        Normalize(0, max(values.max(), 1e-12)),
        (points[:, 2].min() + points[:, 2].max()) / 2,
    )
    views = [
        ("The upper half, from above", points[:, 2] >= middle, 1),
        ("The lower half, from above", points[:, 2] < middle, 1),
    ]
    if size[2] > 0.03 * size[0]:
        views.append(("From the side", np.ones(len(points), bool), 2))
    views = [view for view in views if view[1].any() and np.ptp(points[view[1]][:, [0, view[2]]], axis=0).all()]
    heights = [_height(size[axis], size[0] or 1) for *_, axis in views]
    figure = sheet(0.5 * len(views) + sum(heights) + 0.5)
    all_axes = figure.subplots(max(len(views), 1), 1, squeeze=False, height_ratios=heights or None)[:, 0]
    for axes, (title, shown, axis) in zip(all_axes, views, strict=False):
        _seen_along(axes, points[shown][:, [0, axis]], values[shown], norm)
        axes.set(ylabel=f"{'xyz'[axis]} (m)")
        axes.set_title(title, fontsize=10)
    if views:
        figure.colorbar(all_axes[0].images[0], ax=all_axes, label=unit, shrink=0.7)
    else:
        all_axes[0].plot(points[:, 0], values, ".")
        all_axes[0].set_ylabel(unit)
    all_axes[-1].set_xlabel("x (m)")
    return Picture(name, figure, f"{caption} Each view shows the largest value along the line of sight.")


def shell_stresses(results: xr.Dataset, wave: xr.Dataset) -> Iterator[Picture]:
    """Of the body with the largest, where several have stress points."""
    whole = View(results)
    parts = [part for part in whole.parts if part.has_modal_stresses]
    if not parts:
        return
    view = max(parts, key=lambda part: float(part.data.max_stress.max()) if part.has_storms else 0)
    results, wave = view.data, wave.isel(radiating_dof=view.window.get("radiating_dof", slice(None)))
    stress = f"von Mises stress in {view.name}" if view.name else "von Mises stress"
    points = results.stress_position.values
    if view.has_storms:
        largest = results.max_stress.values.max(axis=(0, 1))[Headings.of(view).partners(points)].max(axis=0)
        factor, unit = shown_unit(STRESS)
        yield _von_mises(
            "storm_stress", points, largest * factor, unit, f"The largest {stress} over all storms and headings."
        )
    values = in_regular_waves(deviators(results.modal_stress.values), wave.RAO.values[None])[0]
    factor, unit = shown_transfer_unit(f"{STRESS}/m")
    yield _von_mises("wave_stress", points, values * factor, unit, f"The {stress}, in {_named(wave)}.")
    if view.has_fatigue:
        yield _von_mises("fatigue", points, results.fatigue_damage.values, "Miner's sum", "The fatigue damage.")


def deflection(wave: xr.Dataset) -> Iterator[Picture]:
    """Of several bodies, those in line with the one that moves most."""
    parts = [part for part in View(wave).parts if part.is_elastic and "x" in part.data.dims]
    if not parts:
        return
    figure, (axes,) = grid(1, 1, 2.8)
    low, high = max(parts, key=lambda part: np.abs(part.data.vertical_displacement.values).max()).bounds[:, 1]
    parts = [part for part in parts if low <= part.bounds[:, 1].mean() <= high]
    x, rise = (
        np.concatenate([np.append(part.data[key], np.nan) for part in parts]) for key in ("x", "vertical_displacement")
    )
    axes.fill_between(x, -np.abs(rise), np.abs(rise), color="#dce9f2", label="Envelope")
    axes.plot(x, rise.real, label="With a crest at the origin")
    axes.plot(x, rise.imag, label="A quarter period later")
    axes.set(xlabel="x (m), from stern to bow", ylabel="m/m")
    legend_beside(axes)
    yield Picture("deflection", figure, f"The vertical displacement of the centre line, in {_named(wave)}.")


def wet_modes(results: xr.Dataset) -> Iterator[Picture]:
    if not View(results).has_wet_modes:
        return
    modes, plan = results.isel(wet_mode=slice(12)), results.deck_position.values
    count = modes.sizes["wet_mode"]
    figure, all_axes = grid(-(-count // 3), 3, 0.3 + 1.7 * -(-count // 3), sharex=True, sharey=True)
    for k, axes in enumerate(all_axes):
        if k >= count:
            axes.set_axis_off()
            continue
        rise = results.deck_mode_shape.values[:, 0] @ modes.wet_mode_shape.values[k]
        top = max(np.abs(rise).max(), 1e-3)
        axes.tripcolor(plan[:, 0], plan[:, 1], rise, shading="gouraud", cmap="RdBu_r", vmin=-top, vmax=top)
        axes.set_title(
            f"{modes.wet_frequency.values[k]:.3g} rad/s: {modes.wet_mode_leading_dof.values[k]}",
            fontsize=9,
            parse_math=False,
        )
    yield Picture(
        "wet_modes", figure, "The deck's rise (red) and fall (blue) in the lowest wet modes, in plan and not to scale."
    )
