"""A drawing of the section in which the stress is largest."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from megafloat.arrays import Floats
from megafloat.design.checks import LONG_TERM
from megafloat.design.headings import degrees
from megafloat.design.stresses import section_points
from megafloat.design.units import STRESS, shown, titled
from megafloat.design.verdict import Check, Verdict
from megafloat.design.view import View
from megafloat.report.canvas import BLUE, GREEN, GREY, RED, WIDTH, Picture, legend_below, sheet, whole_numbers
from megafloat.report.plates import Plates, plates_at
from megafloat.results.explanation import basis_of

_STEEL = "#39404a"
_FLATTEST = 0.12
"""A section whose depth is under this fraction of its breadth is drawn with its heights stretched."""
_SLICE = 0.005
"""A shell's cut shows the points within this fraction of the length, on either side."""
_LABEL_ROOM = 0.08
"""Above and below a section that is to scale, as a fraction of its breadth."""
_MOST_LABELLED = 12
"""Stress points. Of more, only the highest have their values written."""
_MOST_THICKNESSES = 5
"""That the legend lists."""


def section(results: xr.Dataset, verdict: Verdict) -> Iterator[Picture]:
    """With the stress in the governing storm and heading; or, with no storms, the long-term stress."""
    checks = {check.name: check for check in verdict.checks}
    if not (check := checks.get("stress") or checks.get(LONG_TERM + "stress")):
        return
    view = View(results).part_at(check.place)
    if check.storm:
        heading = np.abs(degrees(results.wave_direction) - check.heading).argmin()
        values = view.data.max_stress.sel(storm=check.storm)[heading]
        when = f"in storm {check.storm} at a heading of {check.heading:g}°"
    else:
        values = view.data[check.name]
        when = "in the long term"
    when = f"of {view.name} {when}" if view.name else when
    yield _girder(view, check, values, when) if view.is_girder else _cut(view, check, values.values, when)


def _frame(view: View, breadth: float, bottom: float, top: float, x: float) -> tuple[Figure, Axes, str]:
    """Seen from aft, with heights above the keel. The text is for the caption."""
    depth = top - bottom
    to_scale = depth >= _FLATTEST * breadth
    figure = sheet(float(np.clip(2.2 + WIDTH * depth / (breadth or depth or 1), 3.2, 5.6)))
    axes = figure.subplots()
    if bottom - depth <= -view.keel <= top + depth:  # or a rod high above the water would shrink to a dot
        axes.axhline(-view.keel, color=BLUE, linewidth=1, label="Waterline", zorder=1)
    axes.set(xlabel="y (m): port is on the left", ylabel="Height above the keel (m)")
    axes.set_title(f"The section at x = {round(x, 2) + 0.0:.4g} m, looking forward", fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    axes.invert_xaxis()
    if to_scale:
        axes.set_aspect("equal", adjustable="box")
    return figure, axes, "" if to_scale else " Heights are stretched."


def _girder(view: View, check: Check, values: xr.DataArray, when: str) -> Picture:
    station = int(np.abs(view.data.x.values - check.position[0]).argmin())
    breadth = float(view.data.section_breadth[station])
    bottom, deck, axis = (
        float(view.data[f"section_{key}"][station]) - view.keel for key in ("bottom", "deck", "neutral_axis")
    )
    figure, axes, stretched = _frame(view, breadth, bottom, deck, check.position[0])
    if plates := plates_at(view, station):
        _draw_plates(axes, plates)
        source = "The case's keys replace some properties of these plates. " if plates.overridden else ""
    else:
        outline = Rectangle((-breadth / 2, bottom), breadth, deck - bottom, fill=False, color=GREY, linestyle="--")
        axes.add_patch(outline).set_label("Breadth and depth")
        source = "The case gives this section's properties and not its plates, so only its extent is drawn. "
    axes.axhline(axis, color=GREEN, linewidth=1, linestyle="-.", label=f"Neutral axis, at {shown(axis, 'm')}", zorder=1)

    points = section_points(view, basis_of(view.data).stress)
    places = points.positions[station, :, 1:] - [view.bounds[:, 1].mean(), view.keel]
    own = values[station].sel(section_point=list(points.labels)).values
    _mark_points(axes, places, points.labels, own, middle=(bottom + deck) / 2)
    axes.margins(0.14, 0.25 if stretched else max(0.25, _LABEL_ROOM * breadth / (deck - bottom)))
    legend_below(axes)
    area, iy, iz = (shown(float(view.data[f"section_{key}"][station]), "1") for key in ("area", "iy", "iz"))
    caption = (
        f"The stress at each checked point, {when}. The mirrored heading swaps the two sides of a symmetric floater. "
        f"{source}A = {area} m², Iy = {iy} m⁴ and Iz = {iz} m⁴.{stretched}"
    )
    return Picture("section", figure, caption)


def _draw_plates(axes: Axes, plates: Plates) -> None:
    """A line's width goes with its plate's thickness."""
    sizes = np.unique(plates.thickness)
    widths = 0.6 + 2.4 * plates.thickness / sizes[-1]
    axes.add_collection(LineCollection(list(plates.ends), colors=_STEEL, linewidths=widths, capstyle="projecting"))
    for size in sizes if len(sizes) <= _MOST_THICKNESSES else sizes[[0, -1]]:
        width = widths[plates.thickness == size][0]
        axes.plot([], [], color=_STEEL, linewidth=width, label=f"Plate of {1000 * size:.4g} mm")


def _mark_points(axes: Axes, places: Floats, labels: tuple[str, ...], values: Floats, middle: float) -> None:
    """Points that coincide, as both sides of one on the centre line do, show the higher value."""
    ranked = np.argsort(-values, kind="stable")
    ranked = ranked[np.sort(np.unique(places[ranked] + 0.0, axis=0, return_index=True)[1])]
    axes.plot(*places.T, "o", color="white", markeredgecolor=_STEEL, label="Stress points")
    axes.plot(*places[ranked[0]], "o", color=RED, markersize=8, label="Governing")
    for k in ranked[:_MOST_LABELLED][::-1]:  # the highest lies on top
        above = places[k, 1] >= middle
        axes.annotate(
            f"{labels[k]}\n{shown(float(values[k]), STRESS)}",
            tuple(places[k]),
            (0, 8 if above else -8),
            textcoords="offset points",
            ha="center",
            va="bottom" if above else "top",
            fontsize=8.5,
            color=RED if k == ranked[0] else _STEEL,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
            parse_math=False,
        )


def _cut(view: View, check: Check, values: Floats, when: str) -> Picture:
    points = view.data.stress_position.values - [0, 0, view.keel]
    reach = _SLICE * view.size[0]
    near = np.flatnonzero(np.abs(points[:, 0] - check.position[0]) <= reach)
    near = near[values[near].argsort()]  # the highest are drawn last
    figure, axes, stretched = _frame(
        view, np.ptp(points[:, 1]), points[:, 2].min(), points[:, 2].max(), check.position[0]
    )
    factor, title = titled("Von Mises stress", STRESS)
    y, z = points[near, 1:].T
    dots = axes.scatter(
        y, z, c=values[near] * factor, cmap="magma_r", vmin=0, edgecolors=GREY, linewidths=0.3, zorder=2
    )
    whole_numbers(figure.colorbar(dots, label=title, shrink=0.7).ax.yaxis)
    governing = f"Governing: {check.shown(check.value)}"
    height = check.position[2] - view.keel
    axes.plot(check.position[1], height, "o", color=RED, fillstyle="none", markersize=14, label=governing)
    axes.margins(0.06, 0.15)
    legend_below(axes)
    caption = f"The stress {when}, at the model's stress points within {shown(reach, 'm')} of this cut.{stretched}"
    return Picture("section", figure, caption)
