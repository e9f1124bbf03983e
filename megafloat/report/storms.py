"""Pictures of the seas, and of the largest loads in them."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator

from megafloat.arrays import Floats, Mask
from megafloat.design.checks import FATIGUE, LONG_TERM
from megafloat.design.directions import Seaways
from megafloat.design.headings import WIDEST_GAP, Headings
from megafloat.design.units import titled
from megafloat.design.verdict import Check, Verdict
from megafloat.design.view import View
from megafloat.report.canvas import BLUE, GREY, ORANGE, RED, Picture, grid, legend_beside, whole_numbers
from megafloat.results.explanation import basis_of

_ALONG = "x (m), from stern to bow"
_HEADING = "Heading (°); 180 is head seas"


def seas(results: xr.Dataset, verdict: Verdict) -> Picture:
    figure, (axes,) = grid(1, 1, 3.8)
    view = View(results)
    if view.has_scatter:
        dots = axes.scatter(
            results.scatter_tz,
            results.scatter_hs,
            c=100 * results.scatter_weight.clip(1e-9),
            s=45,
            marker="s",
            norm=LogNorm(),
            cmap="Blues",
            edgecolors="#d5d9de",
            linewidths=0.4,
        )
        bar = figure.colorbar(
            dots, label="Fraction of the time (%)", location="bottom", aspect=60, shrink=0.6, format="%g"
        )
        bar.set_ticks(LogLocator(subs=(1, 3)))
        bar.minorticks_off()
    if view.has_contour:
        axes.plot(results.contour_tz, results.contour_hs, color=GREY, label="Contour")
    if view.has_storms:
        for covered, colour, label in ((True, BLUE, "Storms"), (False, ORANGE, "Storms not covered")):
            if (which := results.covered.values == covered).any():
                axes.plot(results.tz[which], results.hs[which], "o", color=colour, label=label)
        for number in results.storm.values[: 40 if results.sizes["storm"] <= 40 else 0]:
            axes.annotate(
                str(number),
                (results.tz.values[number - 1], results.hs.values[number - 1]),
                (5, 4),
                textcoords="offset points",
                fontsize=8,
            )
    if storm := verdict.governing.storm:
        axes.plot(
            results.tz[storm - 1],
            results.hs[storm - 1],
            "o",
            color=RED,
            fillstyle="none",
            markersize=12,
            label="Governing",
        )
    longest, highest = 1.05 * axes.get_xlim()[1], 1.1 * axes.get_ylim()[1]
    periods = np.linspace(0, longest, 100)
    axes.plot(periods, 0.1 * float(results.g) * periods**2 / (2 * np.pi), ":", color=RED, label="Steepness 1/10")
    axes.set(xlabel="Tz (s)", ylabel="Hs (m)", xlim=(0, longest), ylim=(0, highest))
    legend_beside(axes)
    return Picture("seas", figure, "The sea states. Those left of the dotted line are too steep to exist.")


def governing_part(results: xr.Dataset) -> View:
    """That with the largest stress, or else the largest bending moment."""
    view = View(results)
    places = dict(zip(results.check.values, results.check_place.values, strict=True)) if view.has_checks else {}
    names = (prefix + name for name in ("stress", "vertical_bending_moment") for prefix in ("", LONG_TERM))
    return view.part_at(next((str(places[name]) for name in names if name in places), ""))


def storms_travel(results: xr.Dataset) -> Mask:
    """(storms, headings). At the other headings a figure is only that of still water, and is not drawn."""
    return Seaways(View(results), basis_of(results).seas["storms"].states).travels


def along_hull(results: xr.Dataset) -> tuple[Floats, Floats, str] | None:
    """The storms' largest stress, or else bending moment: x, the values (storms, headings, x), and the check's name.

    Of several bodies, it is of the one where that is largest.
    """
    view = governing_part(results)
    results = view.data
    if not view.has_storms:
        return None
    if view.is_girder:
        return results.x.values, results.max_stress.max("section_point").values, "stress"
    if view.has_modal_stresses:
        places = results.stress_position.values[:, 0]
        edges = np.linspace(places.min(), places.max() + 1e-9, min(61, 1 + len(np.unique(places.round(6))) // 4 + 2))
        order = places.argsort()
        filled, starts = np.unique(np.searchsorted(edges, places[order], "right") - 1, return_index=True)
        return (
            (edges[filled] + edges[filled + 1]) / 2,
            np.maximum.reduceat(results.max_stress.values[..., order], starts, axis=2),
            "stress",
        )
    if view.has_section_loads:
        return results.x.values, results.max_vertical_bending_moment.values, "vertical_bending_moment"
    return None


def envelope(results: xr.Dataset, values: Floats) -> Floats:
    """With the headings that mirror the hull end for end, along the last axis."""
    return np.maximum(values, values[..., ::-1]) if "x" in results.attrs["mirror_planes"] else values


def _finish(axes: Axes, check: Check, place: float, label: str) -> None:
    factor, title = titled(check.title, check.unit)
    if check.limit:
        axes.axhline(check.limit * factor, color=RED, linestyle="--", label="Allowable")
    axes.errorbar(
        place,
        check.value * factor,
        min(check.uncertainty, 1) * check.value * factor,
        fmt="o",
        color=RED,
        capsize=3,
        label="Governing",
    )
    axes.set(xlabel=label, ylabel=title, ylim=(0, None))
    whole_numbers(axes.yaxis)
    legend_beside(axes)


def loads(results: xr.Dataset, verdict: Verdict) -> Iterator[Picture]:
    if not (found := along_hull(results)):
        return
    x, values, name = found
    view = governing_part(results)
    results = view.data
    check, headings = next(check for check in verdict.checks if check.name == name), Headings.of(View(results))
    factor, title = titled(check.title, check.unit)
    what = check.title.lower() + (f" in {view.name}" if view.name else "")
    values = values * factor

    figure, (axes,) = grid(1, 1, 3.4)
    if view.is_girder:
        points = results.max_stress.max(["storm", "wave_direction"]).values.reshape(len(x), -1, 2).max(axis=2)
        for label, curve in zip(results.section_point.values[::2], points.T, strict=True):
            axes.plot(x, envelope(results, curve) * factor, label=label.removesuffix(", port").lstrip("_"))
        plain = np.maximum(results.max_deck_stress, results.max_bottom_stress).max(["storm", "wave_direction"]).values
        axes.plot(x, envelope(results, plain) * factor, color=GREY, linewidth=0.8, label="Vertical bending alone")
    else:
        axes.plot(x, envelope(results, values.max(axis=(0, 1))), label="Largest")
    _finish(axes, check, check.position[0], _ALONG)
    yield Picture("along_length", figure, f"The largest {what} at each station, over all storms and headings.")

    figure, (axes,) = grid(1, 1, 3.4)
    travels = storms_travel(results)
    order, by_heading = headings.solved.argsort(), np.where(travels, values.max(axis=2), np.nan)
    ranked = np.argsort(-np.nanmax(by_heading, axis=1))
    for k in ranked[:4]:
        axes.plot(
            headings.solved[order],
            by_heading[k, order],
            ".-",
            label=f"Storm {k + 1}: Hs {results.hs.values[k]:.3g} m, Tz {results.tz.values[k]:.4g} s",
        )
    if len(ranked) > 4:
        axes.plot(headings.solved[order], by_heading[ranked[4:60]][:, order].T, color=GREY, linewidth=0.6, zorder=1)[
            0
        ].set_label("Other storms")
    _finish(axes, check, check.heading or 0, _HEADING)
    yield Picture("against_heading", figure, f"The largest {what} along the hull. The marked headings were computed.")

    if travels.any(axis=0).sum() > 2:
        in_any_storm = np.where(travels.max(axis=0)[:, None], values.max(axis=0), np.nan)
        gaps = 1 + np.flatnonzero(np.diff(headings.solved[order]) > WIDEST_GAP)  # nothing is known across these
        angles = np.insert(headings.solved[order], gaps, headings.solved[order][gaps])
        figure, (axes,) = grid(1, 1, 4.0)
        axes.grid(False)
        bar = figure.colorbar(
            axes.pcolormesh(
                x,
                angles,
                np.insert(in_any_storm[order], gaps, np.nan, axis=0),
                shading="gouraud",
                cmap="magma_r",
                vmin=0,
            ),
            label=title,
        )
        whole_numbers(bar.ax.yaxis)
        axes.plot(check.position[0], check.heading or 0, "o", color="white", markeredgecolor=RED, clip_on=False)
        axes.set(xlabel=_ALONG, ylabel=_HEADING)
        yield Picture(
            "place_and_heading",
            figure,
            f"The largest {what} over all storms, against place and heading. The dot governs.",
        )


def long_term(results: xr.Dataset, verdict: Verdict) -> Iterator[Picture]:
    view, curves = View(results), []
    for check in verdict.checks:
        part, name = view.part_at(check.place), "fatigue_damage" if check.name == FATIGUE else check.name
        if not check.storm and name in part.data and "x" in part.data[name].dims:
            curves.append((check, part, part.data[name]))
    if not curves:
        return
    figure, all_axes = grid(len(curves), 1, 3.0 * len(curves))
    for axes, (check, part, values) in zip(all_axes, curves, strict=True):
        factor, title = titled(check.title, check.unit)
        largest = values.values.reshape(len(values), -1).max(axis=1) * factor
        axes.plot(values.x, largest, label=f"Largest in {part.name or 'the section'}")
        if check.limit:
            axes.axhline(check.limit * factor, color=RED, linestyle="--", label="Allowable")
        axes.set(xlabel=_ALONG, ylabel=title, ylim=(0, None))
        whole_numbers(axes.yaxis)
        legend_beside(axes)
    yield Picture(
        "long_term", figure, "Over the whole scatter diagram, with every heading of a state's sector equally likely."
    )
