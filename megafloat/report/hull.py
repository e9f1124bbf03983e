"""A picture of the mesh."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from megafloat.arrays import Floats, Mask
from megafloat.mesh.hull import Hull
from megafloat.mesh.panels import Panels
from megafloat.report.canvas import BLUE, png, sheet

_STEEL, _WATER = to_rgb("#c3c8cf"), to_rgb("#9fd4f2")
_MOST_DRAWN = 60_000


def hull_figure(panels: Panels, is_cushion: Mask, chambers: Floats) -> Figure:
    """The plan, and a view from below. ``chambers`` is (chambers, 2, 2): the limits in x and then in y."""
    length, breadth, _ = np.ptp(panels.bounds, axis=0)
    long = length > 4 * breadth
    figure = sheet(5.4 if long else 4.2)
    plan, view = figure.subplots(2, 1, height_ratios=[1, 3]) if long else figure.subplots(1, 2)
    colours = np.where(is_cushion[:, None], _WATER, _STEEL)

    below = np.flatnonzero(panels.normal[:, 2] < -1e-6)
    below = below[np.argsort(-panels.centroid[below, 2])]
    plan.add_collection(
        PolyCollection(list(panels.corners[below, :, :2]), facecolors=colours[below], antialiased=False)
    )
    for number, (x, y) in enumerate(chambers):
        plan.add_patch(Rectangle((x[0], y[0]), np.ptp(x), np.ptp(y), fill=False, edgecolor=BLUE, linewidth=0.8))
        if len(chambers) <= 40:
            plan.text(x.mean(), y.mean(), str(number), ha="center", va="center", fontsize=8, color=BLUE)
    plan.set(aspect="equal", xlabel="x (m)", ylabel="y (m)", title="Plan")
    plan.margins(0.01, 0.1)
    plan.autoscale_view()

    shown = np.argsort(-panels.centroid[:, 0])[:_MOST_DRAWN]
    shown = shown[panels.centroid[shown, 0] > panels.bounds[1, 0] - (2.5 if long else 4) * breadth]
    _draw_from_below(view, panels[shown], colours[shown])
    view.set_title("The panels from below" if len(shown) == len(panels) else "The panels at the bow, from below")
    return figure


def _draw_from_below(axes: Axes, panels: Panels, colours: Floats) -> None:
    eye = np.array([0.42, -0.75, -0.51])
    eye /= np.linalg.norm(eye)
    right = np.cross([0, 0, 1], eye)
    right /= np.linalg.norm(right)
    facing = np.flatnonzero(panels.normal @ eye > 0)
    order = facing[np.argsort(panels.centroid[facing] @ eye)]
    light = 0.72 + 0.28 * np.abs(panels.normal[order] @ [0.3, -0.1, -0.95])
    outlines = panels.corners[order] @ np.column_stack([right, np.cross(eye, right)])
    faces = colours[order] * light[:, None]
    width = 0.25 if len(order) < 8000 else 0.08
    axes.add_collection(PolyCollection(list(outlines), facecolors=faces, edgecolors="#39404a", linewidths=width))
    axes.set_aspect("equal")
    axes.autoscale_view()
    axes.set_axis_off()


def hull_png(hull: Hull) -> bytes:
    return png(hull_figure(hull.panels, hull.is_cushion, hull.chamber_limits))
