"""The part of a winner's report that shows the search, the checks that bind, and each variable's effect."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter

from megafloat.arrays import Mask
from megafloat.design.checks import title_of
from megafloat.files.toml import as_value
from megafloat.report.canvas import BLUE, GREEN, GREY, ORANGE, RED, Picture, grid, legend_below, whole_numbers
from megafloat.report.tables import Table
from megafloat.results.sizing import Design, Sizing, sizing_of, tonnes

_COLUMNS = 3
_SHOWN_DEMAND = 0.7
"""A check is drawn against the variables if its demand is at least this fraction of the winner's."""
_LOGARITHMIC_SPAN = 4
"""Demands that differ by a larger factor get a logarithmic axis."""
_HIGHEST_SHOWN = 30
"""Times the winner's demand."""
_LONGEST_LABEL = 40


@dataclass(frozen=True)
class SizingChapter:
    """What sizing.html shows."""

    sentences: list[str]
    variables: Table
    checks: Table
    pictures: list[Picture]


def sizing_chapter(results: xr.Dataset) -> SizingChapter | None:
    if not (sizing := sizing_of(results)):
        return None
    count = f"The search tried {len(sizing.designs)} designs, {sizing.whole_runs} of them in whole runs."
    return SizingChapter(
        [*sizing.sentences(), count], _variables(sizing), _checks(sizing), [_search(sizing), _effects(sizing)]
    )


def _variables(sizing: Sizing) -> Table:
    rows = []
    for number, variable in enumerate(sizing.variables):
        allowed = (
            "{:g} to {:g}".format(*variable.range) if variable.range else "; ".join(map(as_value, variable.values))
        )
        rows.append(
            [", ".join(variable.keys), allowed, as_value(sizing.best.values[number]), *_elasticities(sizing, number)]
        )
    return Table(["Keys", "Allowed", "Chosen", "Steel, for 1 % more", "Governing check, for 1 % more"], rows)


def _elasticities(sizing: Sizing, number: int) -> list[str]:
    """d ln y / d ln x, between the winner's two neighbours."""
    variable, best = sizing.variables[number], sizing.best
    first, last = (sizing.designs[variable.designs[end]] for end in (0, -1))
    if not (variable.range and variable.range[0] > 0 and first.values != last.values and best.demands):
        return ["", ""]
    name = max(best.demands, key=lambda each: best.demands[each])
    pairs = [(first.steel_mass, last.steel_mass), (first.demands.get(name), last.demands.get(name))]
    step = np.log(last.values[number] / first.values[number])
    return [f"{np.log(high / low) / step:+.2f} %" if low and high else "" for low, high in pairs]


def _checks(sizing: Sizing) -> Table:
    demands = sorted(sizing.best.demands.items(), key=lambda item: -item[1])
    role = "in the way" if sizing.best.demand > 1 else "binds"
    rows = [[title_of(name), f"{demand:.3f}", role if name in sizing.binding else ""] for name, demand in demands]
    return Table(["Check", "Demand", ""], rows)


def _search(sizing: Sizing) -> Picture:
    figure, (in_order, against_steel) = grid(1, 2, 3.8)
    numbers = np.array([place for place, each in enumerate(sizing.designs) if each.fidelity != "invalid"])
    designs = [sizing.designs[place] for place in numbers]
    steel = np.array([each.steel_mass for each in designs]) / 1000
    demands = np.array([each.demand for each in designs]).clip(max=_HIGHEST_SHOWN * max(sizing.best.demand, 1))
    passes = np.array([each.passes for each in designs])
    incomplete = np.array([bool(each.obstacle) for each in designs])
    is_whole = np.array([each.fidelity == "whole" for each in designs])
    marks: list[tuple[Mask, dict[str, Any]]] = [
        (passes, {"color": GREEN, "label": "Passes"}),
        (~passes & ~incomplete, {"color": RED, "marker": "x", "label": "Beyond a limit"}),
        (incomplete, {"color": ORANGE, "marker": "^", "label": "Incomplete"}),
        (is_whole, {"s": 130, "facecolor": "none", "edgecolor": GREY, "label": "Whole run"}),
        (
            numbers == sizing.winner,
            {"s": 230, "marker": "s", "facecolor": "none", "edgecolor": BLUE, "label": "Chosen"},
        ),
    ]
    for which, style in marks:
        if which.any():
            in_order.scatter(numbers[which] + 1, steel[which], **style)
            against_steel.scatter(steel[which], demands[which], **style)
    in_order.set(xlabel="Design, in the order tried", ylabel="Steel (t)")
    in_order.xaxis.set_major_locator(MaxNLocator(integer=True))
    against_steel.set(xlabel="Steel (t)", ylabel="Highest demand")
    against_steel.xaxis.set_major_locator(MaxNLocator(5))
    against_steel.axhline(1, color=RED, linewidth=1)
    if demands.max() > _LOGARITHMIC_SPAN * demands.min() > 0:
        against_steel.set_yscale("log", base=2)
        against_steel.yaxis.set_minor_formatter(NullFormatter())
    for axis in (in_order.yaxis, against_steel.xaxis, against_steel.yaxis):
        whole_numbers(axis)
    legend_below(in_order)
    left_out = len(sizing.designs) - len(designs)
    caption = "The designs that were tried. All but the whole runs are estimates, on the panel solves of a whole run."
    return Picture("search", figure, caption + (f" {left_out} more were not possible." if left_out else ""))


def _effects(sizing: Sizing) -> Picture:
    count, best = len(sizing.variables), sizing.best
    columns = min(count, _COLUMNS)
    rows = ceil(count / columns)
    figure, all_axes = grid(rows, columns, 0.5 + 2.8 * rows)
    names = [name for name, demand in best.demands.items() if demand >= _SHOWN_DEMAND * best.demand]
    for number, axes in enumerate(all_axes):
        if number < count:
            _effect(axes, sizing, number, names)
        else:
            axes.remove()
    for axes in all_axes[:count:columns]:
        axes.set_ylabel("Demand")
    legend_below(all_axes[0])
    caption = (
        "How the demands change with each range, the other variables staying as chosen. For listed values, the best "
        "design tried with each, and its steel. The ring is the chosen design, and the other points are estimates."
    )
    return Picture("sensitivity", figure, caption)


def _effect(axes: Axes, sizing: Sizing, number: int, names: list[str]) -> None:
    variable = sizing.variables[number]
    designs = [sizing.designs[place] for place in variable.designs]
    x = [each.values[number] for each in designs] if variable.range else list(range(len(designs)))
    for name in names:
        demands = [each.demands.get(name, np.nan) for each in designs]
        axes.plot(x, demands, "o-" if variable.range else "o", markersize=4, label=title_of(name))
    chosen = x[variable.designs.index(sizing.winner)]
    axes.scatter(chosen, sizing.best.demand, s=130, facecolor="none", edgecolor="black")
    axes.axhline(1, color=RED, linewidth=1, label="Limit")
    axes.set_xlabel(variable.name[:_LONGEST_LABEL], parse_math=False)
    if variable.range:
        axes.xaxis.set_major_locator(MaxNLocator(5))
    else:
        axes.set_xticks(x, [_listed(each, number) for each in designs], fontsize=8, parse_math=False)
        axes.set_xlim(-0.5, len(x) - 0.5)


def _listed(design: Design, number: int) -> str:
    return f"{as_value(design.values[number])[:_LONGEST_LABEL]}\n{tonnes(design.steel_mass or 0)}"
