"""Station-keeping in the report: a plan of the moorings, the figures against the heading, and their tables."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from megafloat.arrays import Floats
from megafloat.design.headings import degrees
from megafloat.design.units import shown, titled
from megafloat.design.view import View
from megafloat.report.canvas import BLUE, GREY, ORANGE, RED, WIDTH, Picture, grid, legend_below, sheet, whole_numbers
from megafloat.report.rest_and_joints import MOST_ROWS
from megafloat.report.site import outlines
from megafloat.report.tables import Table

_MOST_NAMED = 16
_MOST_STORMS = 4
_SLENDER = 3
"""A site that is so much longer than wide has its two plans one above the other."""


def _largest(view: View, name: str) -> Floats:
    return view.data[name].values.max(axis=(0, 1))


def _draw_moorings(axes: Axes, view: View) -> None:
    data = view.data
    axes.add_collection(PolyCollection(outlines(view), facecolors="#dfe3e8", edgecolors="#39404a", linewidths=0.6))
    labels = []
    if "line" in data.dims:
        ends = np.stack([data.fairlead_position.values, data.line_anchor.values], axis=1)[..., :2]
        tensions = _largest(view, "max_line_tension")
        colours = [RED if beyond else BLUE for beyond in tensions > data.allowable_tension.values]
        axes.add_collection(LineCollection(list(ends), colors=colours, linewidths=1.1))
        axes.scatter(ends[:, 1, 0], ends[:, 1, 1], 14, colours, marker="s")
        labels += [(end[1], shown(each, "N")) for end, each in zip(ends, tensions, strict=True)]
    if "dolphin" in data.dims:
        places, loads = data.dolphin_position.values[:, :2], _largest(view, "max_fender_load")
        beyond = (loads > data.allowable_fender_force.values) | (
            _largest(view, "max_fender_deflection") > data.allowable_fender_deflection.values
        )
        axes.scatter(places[:, 0], places[:, 1], 26, [RED if each else BLUE for each in beyond], marker="s", zorder=3)
        labels += [(place, shown(each, "N")) for place, each in zip(places, loads, strict=True)]
    middle = data.corner_position.values[:, 1].mean()
    for place, text in labels if len(labels) <= _MOST_NAMED else ():
        shift = 9 if place[1] >= middle else -9
        axes.annotate(text, place, (0, shift), textcoords="offset points", ha="center", va="center", fontsize=7)
    axes.margins(0.08, 0.15 if "line" in data.dims else 0.3)
    axes.autoscale_view()


def _draw_offsets(axes: Axes, view: View) -> None:
    """Of the corner that goes furthest in each case."""
    data, analysed = view.data, view.data.slow_period.values > 0
    shapes = data.corner_mode_shape.values
    mean, extreme = (
        np.einsum("ckm,nm->nck", shapes, data[name].values[analysed]) for name in ("mean_position", "extreme_position")
    )
    cases, corner = np.arange(len(mean)), np.linalg.norm(extreme, axis=2).argmax(axis=1)
    mean, extreme = mean[cases, corner], extreme[cases, corner]
    extreme *= (data.max_offset.values[analysed] / np.maximum(np.linalg.norm(extreme, axis=1), 1e-30))[:, None]
    axes.add_collection(LineCollection(list(np.stack([mean, extreme], axis=1)), colors="#d5d9de", linewidths=0.6))
    axes.plot(*mean.T, ".", color=GREY, label="Mean offset")
    axes.plot(*extreme.T, ".", color=ORANGE, label="Extreme offset")
    if (limit := float(data.check_limit.sel(check="offset"))) > 0:
        angles = np.linspace(0, 2 * np.pi, 181)
        axes.plot(limit * np.cos(angles), limit * np.sin(angles), color=RED, linewidth=0.9, label="Limit")
    axes.plot(0, 0, "+", color="black")
    axes.set_aspect("equal", "datalim")


def pictures(view: View) -> Iterator[Picture]:
    if not (view.is_moored and view.has_storms):
        return
    data = view.data
    is_slender = "line" not in data.dims and view.size[0] > _SLENDER * view.size[1]
    figure = sheet(0.7 * WIDTH if is_slender else 0.52 * WIDTH)
    plan, offsets = figure.subplots(2, 1) if is_slender else figure.subplots(1, 2)
    plan.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    offsets.set(xlabel="Offset along x (m)", ylabel="Offset along y (m)")
    _draw_moorings(plan, view)
    _draw_offsets(offsets, view)
    legend_below(offsets)
    yield Picture(
        "station_keeping",
        figure,
        "The moorings in plan, each with its largest load; a red one is beyond its limit. Beside them, the offset of the "
        "corner that goes furthest, in each storm and from each heading.",
    )

    curves = {
        "max_offset": ("Offset", "m"),
        "max_line_tension": ("Line tension", "N"),
        "max_fender_load": ("Fender load", "N"),
    }
    curves = {name: each for name, each in curves.items() if name in data}
    figure, all_axes = grid(len(curves), 1, 2.5 * len(curves), sharex=True)
    headings, analysed = degrees(data.wave_direction), data.slow_period.values > 0
    order = headings.argsort()
    for axes, (name, (title, unit)) in zip(all_axes, curves.items(), strict=True):
        factor, label = titled(title, unit)
        values = np.where(analysed, data[name].values.reshape(*analysed.shape, -1).max(axis=2) * factor, np.nan)
        for k in np.sort(np.argsort(-data.max_offset.values.max(axis=1))[:_MOST_STORMS]):
            axes.plot(headings[order], values[k, order], ".-", label=f"Storm {k + 1}: Hs {data.hs.values[k]:.3g} m")
        storms, simulated = np.nonzero(data.is_simulated.values)
        if len(storms):
            axes.plot(
                headings[simulated], values[storms, simulated], "o", color="black", fillstyle="none", label="Simulated"
            )
        axes.set(ylabel=label, ylim=(0, None))
        whole_numbers(axes.yaxis)
    all_axes[-1].set_xlabel("Heading (°); 180 is head seas")
    legend_below(all_axes[0])
    yield Picture(
        "moorings_against_heading",
        figure,
        "The largest of each against the heading. Where some are simulated, the others are raised by the largest ratio "
        "that those show to the linearised figure.",
    )


def _table(names: list[str], title: str, columns: dict[str, tuple[Floats, str]], ranks: Floats) -> Table:
    rows = [
        [names[k], *(shown(values[k], unit) if values[k] < np.inf else "no limit" for values, unit in columns.values())]
        for k in np.sort(np.argsort(-ranks, kind="stable")[:MOST_ROWS])
    ]
    return Table([title, *columns], rows)


def tables(view: View) -> Iterator[Table]:
    if not (view.is_moored and view.has_storms):
        return
    data = view.data
    offsets, headings = data.max_offset.values, degrees(data.wave_direction)
    rows = [
        [
            str(k + 1),
            f"{headings[j]:g}°",
            shown(data.mean_offset.values[k, j], "m"),
            shown(offsets[k, j], "m"),
            f"{data.slow_period.values[k, j]:.0f} s",
            f"{data.slow_damping_ratio.values[k, j]:.2f}",
        ]
        for k in np.sort(np.argsort(-offsets.max(axis=1))[:MOST_ROWS])
        for j in [offsets[k].argmax()]
    ]
    yield Table(["Storm", "Worst heading", "Mean offset", "Extreme offset", "Slow period", "Damping ratio"], rows)
    if "line" in data.dims:
        columns = {
            "At rest": (data.line_pretension.values, "N"),
            "In the storms": (_largest(view, "max_line_tension"), "N"),
            "With its dynamics": (_largest(view, "max_dynamic_line_tension"), "N"),
            "Allowed": (data.allowable_tension.values, "N"),
            "Uplift at the anchor": (_largest(view, "max_anchor_uplift"), "N"),
        }
        yield _table(data.line.values.tolist(), "Line", columns, columns["In the storms"][0])
    if "dolphin" in data.dims:
        columns = {
            "Load": (_largest(view, "max_fender_load"), "N"),
            "Allowed load": (data.allowable_fender_force.values, "N"),
            "Deflection": (_largest(view, "max_fender_deflection"), "m"),
            "Allowed deflection": (data.allowable_fender_deflection.values, "m"),
        }
        yield _table(data.dolphin.values.tolist(), "Dolphin", columns, columns["Deflection"][0])
