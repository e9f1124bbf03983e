"""Draw the manual's sketches into docs/."""

import numpy as np
from checkout import ROOT
from matplotlib.figure import Figure
from matplotlib.patches import Polygon, Rectangle

INK, STEEL, SEA, AIR, KEY = "#39404a", "#c3c8cf", "#d5eaf7", "#fff6d9", "#0060a0"


def sheet(width, height, *titles, ratios=None):
    figure = Figure(figsize=(width, height), dpi=110, layout="constrained")
    all_axes = figure.subplots(1, len(titles), squeeze=False, width_ratios=ratios)[0]
    for axes, title in zip(all_axes, titles, strict=True):
        axes.set_aspect("equal")
        axes.set_axis_off()
        axes.set_title(title, fontsize=10, color=INK)
    return figure, all_axes


def box(axes, x, y, colour=STEEL, edge=INK):
    axes.add_patch(Rectangle((x[0], y[0]), x[1] - x[0], y[1] - y[0], facecolor=colour, edgecolor=edge, linewidth=0.8))


def words(axes, x, y, text, is_key=False, **style):
    style = {"ha": "center", "va": "center", "fontsize": 9} | style
    axes.text(x, y, text, color=KEY if is_key else INK, family="monospace" if is_key else None, **style)


def arrow(axes, start, end, both=False, colour=INK):
    style = {"arrowstyle": "<->" if both else "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 1}
    axes.annotate("", end, start, arrowprops=style)


def size(axes, start, end, key, offset, **style):
    arrow(axes, start, end, both=True, colour=KEY)
    words(axes, *(np.add(start, end) / 2 + offset), key, is_key=True, **style)


def axes_and_headings():
    figure, (plan, side) = sheet(8.6, 3.5, "From above", "From starboard")
    plan.add_patch(Polygon([(-3, -1), (2, -1), (3, 0), (2, 1), (-3, 1)], facecolor=STEEL, edgecolor=INK))
    for end, text, place in (((2.2, 0), "x, surge", (1.3, -0.45)), ((0, 1.7), "y, sway", (-1.0, 1.4))):
        arrow(plan, (0, 0), end)
        words(plan, *place, text)
    for heading, name in ((0, "following"), (90, "from starboard"), (135, "bow"), (180, "head"), (270, "from port")):
        along = np.array([np.cos(np.radians(heading)), np.sin(np.radians(heading))]) * [1.7, 1]
        arrow(plan, -3.2 * along, -2.2 * along, colour=KEY)
        words(plan, *(-3.75 * along), f"{heading}°\n{name}" if heading % 180 == 0 else f"{heading}° {name}")
    plan.set(xlim=(-7.4, 7.4), ylim=(-4.2, 4.2))
    box(side, (-5, 5), (-2.4, 0), SEA, "none")
    box(side, (-3, 3), (-1, 0.8))
    arrow(side, (0, 0), (4.2, 0))
    arrow(side, (0, 0), (0, 2))
    words(side, 4.3, 0.4, "x")
    words(side, 0, 2.35, "z, heave")
    words(side, -4, 0.3, "z = 0")
    words(
        side,
        0,
        -3.1,
        "Roll, pitch and yaw turn about x, y and z by the right hand.\nSo a positive pitch puts the bow down.",
    )
    side.set(xlim=(-5.6, 5.6), ylim=(-3.7, 2.7))
    return figure


def cushion():
    figure, (cut, plan) = sheet(8.6, 3.0, "In section", "From below", ratios=[1.35, 1])
    box(cut, (-11, 11), (-5.5, 0), SEA, "none")
    box(cut, (-7, 7), (-4, 3.6))
    box(cut, (-5.5, 5.5), (-4.05, -1.5), SEA, "none")
    box(cut, (-5.5, 5.5), (-1.5, 2.5), AIR)
    cut.plot([0, 0], [-3, 2.5], color=INK, linewidth=1.6)
    cut.plot([-11, 11], [0, 0], ":", color=INK, linewidth=0.7)
    size(cut, (-7.5, 0), (-7.5, -4), "hull.\ndraft", (-1.7, 0))
    size(cut, (-5, 0), (-5, -1.5), "draft", (1.8, 0))
    size(cut, (1, -1.5), (1, 2.5), "height", (2.1, 0.6))
    size(cut, (-0.5, 0), (-0.5, -3), "wall_draft", (3.7, -0.8))
    words(cut, 9, 0.6, "z = 0")
    words(cut, 0, 3.05, "wet deck")
    words(cut, 6.25, -4.7, "skirt")
    cut.set(xlim=(-11, 11), ylim=(-5.6, 3.8))
    box(plan, (-7, 7), (-3.5, 3.5))
    for i, j in np.ndindex(3, 2):
        box(plan, (4 * i - 6, 4 * i - 2), (2.5 * j - 2.5, 2.5 * j), AIR)
        words(plan, 4 * i - 4, 2.5 * j - 1.25, str(i + 3 * j))
    size(plan, (-6, -4.1), (6, -4.1), "x", (0, -0.6))
    size(plan, (7.6, -2.5), (7.6, 2.5), "y", (0.7, 0))
    words(plan, 0, 4.3, "divide = [3, 2]", is_key=True)
    plan.set(xlim=(-7.5, 9), ylim=(-5.4, 5))
    plan.set_title("In plan, with the chambers' numbers", fontsize=10, color=INK)
    return figure


def section():
    figure, (axes,) = sheet(8.6, 2.9, "")
    outline = [(-12, 0), (-9, 0), (-9, 5), (9, 5), (9, 0), (12, 0), (12, 8), (-12, 8), (-12, 0)]
    axes.plot(*np.transpose(outline), color=INK, linewidth=2)
    axes.plot([-12, 12], [8, 8], "o", color=KEY)
    axes.plot([-14, 16], [5.6, 5.6], "-.", color=INK, linewidth=0.8)
    axes.plot([-17, 17], [0, 0], ":", color=INK, linewidth=0.7)
    arrow(axes, (0, 0), (3, 0))
    arrow(axes, (0, 0), (0, 3))
    words(axes, 4.8, 0.6, "y, to port")
    words(axes, 0, 3.7, "z, above the keel")
    words(axes, 0, 9, "{ start = [-12, 8], end = [12, 8], thickness = 0.02 }", is_key=True)
    size(axes, (-15, 0), (-15, 8), "depth", (-1.9, 0))
    size(axes, (14, 0), (14, 5.6), "neutral_axis", (3.7, 0))
    size(axes, (-12, -1), (12, -1), "breadth", (0, -0.8))
    words(axes, 0, 6.8, "iy is for bending about this axis")
    axes.set(xlim=(-20, 22), ylim=(-2.6, 10))
    return figure


def site():
    figure, (axes,) = sheet(8.6, 3.3, "")
    for i, j in np.ndindex(3, 2):
        box(axes, (11 * i - 5, 11 * i + 5), (4.5 * j - 1.75, 4.5 * j + 1.75))
        words(axes, 11 * i, 4.5 * j, f"module_{i}_{j}", is_key=True)
        axes.plot(11 * i, 2.25, "o", color="#c1272d", markersize=5)
        if i < 2:
            axes.plot(11 * i + 5.5, 4.5 * j, "o", color="#c1272d", markersize=5)
    size(axes, (-5, 7), (6, 7), "repeat.step", (0, 0.8))
    size(axes, (-6, -1.75), (-6, 2.75), "repeat.step", (-3.6, 0))
    words(axes, 28, 2.25, "connectors, with\nrepeat = true", ha="left")
    box(axes, (-9, 31), (-5.6, -4.2), "#9aa1ab")
    words(axes, 11, -4.9, "a breakwater: mass.fixed = true, and draft = water.depth")
    for x in (3, 11, 19):
        arrow(axes, (x, -8.4), (x, -6.2), colour=KEY)
    words(axes, 21, -7.5, "headings = [60, 120]", is_key=True, ha="left")
    axes.set(xlim=(-14, 38), ylim=(-8.8, 8.6))
    return figure


if __name__ == "__main__":
    for name, draw in {"axes": axes_and_headings, "cushion": cushion, "section": section, "site": site}.items():
        draw().savefig(ROOT / "docs" / f"sketch-{name}.png", metadata={"Software": None})
