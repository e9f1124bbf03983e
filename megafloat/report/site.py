"""Several bodies together: a plan of the site, and a table of the bodies' loads."""

from collections.abc import Iterator

import numpy as np
from matplotlib.collections import PolyCollection
from scipy.spatial import ConvexHull

from megafloat.arrays import Floats
from megafloat.design.units import STRESS, shown, titled
from megafloat.design.view import View
from megafloat.report.canvas import WIDTH, Picture, sheet, whole_numbers
from megafloat.report.rest_and_joints import MOST_ROWS
from megafloat.report.tables import Table

_MOST_NAMED = 12
_HEAVE = 2


def outlines(view: View) -> list[Floats]:
    """The convex outline of each body in plan."""
    hulls = np.split(view.data.panel_corners.values[..., :2], np.cumsum(view.by_body("body_panels"))[:-1])
    return [(points := each.reshape(-1, 2))[ConvexHull(points, qhull_options="QJ").vertices] for each in hulls]


def _by_body(view: View) -> tuple[str, str, Floats]:
    """The title, the unit and the values of the largest stress, or else the largest heave. NaN stands for none."""
    if view.has_stresses:
        stresses = {part.name: float(part.data.max_stress.max()) for part in view.parts if part.has_stresses}
        return "Stress", STRESS, np.array([stresses.get(body.name, np.nan) for body in view.bodies])
    heaves = view.data.max_RAO.values[..., [body.rigid_modes[_HEAVE] for body in view.bodies]].max(axis=(0, 1))
    return "Heave", "m", np.where(heaves > 0, heaves, np.nan)


def plan(view: View) -> Iterator[Picture]:
    if not (len(view.bodies) > 1 and view.has_storms and view.has_position_at_rest):
        return
    title, unit, values = _by_body(view)
    factor, label = titled(title, unit)
    figure = sheet(float(np.clip(2.0 + 0.85 * WIDTH * view.size[1] / view.size[0], 2.8, 7.5)))
    axes = figure.subplots(subplot_kw={"aspect": "equal", "xlabel": "x (m)", "ylabel": "y (m)"})
    shapes = outlines(view)
    bodies = PolyCollection(
        shapes, array=np.ma.masked_invalid(values * factor), cmap="Blues", edgecolors="#39404a", linewidths=0.6
    )
    bodies.set_cmap(bodies.get_cmap().with_extremes(bad="#c3c8cf"))
    bodies.set_clim(0, max(np.nan_to_num(values).max() * factor, 1e-9) * 1.3)  # so that names and dots can be read
    axes.add_collection(bodies)
    whole_numbers(figure.colorbar(bodies, label=label, location="bottom", aspect=50, shrink=0.7).ax.xaxis)
    for body, shape in zip(view.bodies, shapes, strict=True) if len(shapes) <= _MOST_NAMED else ():
        x, y = (shape.min(axis=0) + shape.max(axis=0)) / 2
        axes.annotate(
            body.name,
            (x, shape[:, 1].max() if np.ptp(shape[:, 1]) < view.size[0] / 40 else y),
            (0, 3),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            parse_math=False,
        )
    caption = f"The site in plan, with each body's largest {title.lower()} in the storms. A grey one has none."
    if view.has_joint_statics:
        factor, label = titled("Force in a joint", "N")
        forces = view.data.max_joint_force.values.max(axis=(0, 1)) * factor
        x, y, _ = view.data.joint_position.values.T
        dots = axes.scatter(x, y, 16, forces, cmap="YlOrRd", vmin=0, edgecolors="#39404a", linewidths=0.3, zorder=3)
        whole_numbers(figure.colorbar(dots, label=label, shrink=0.8).ax.yaxis)
        caption += " The dots are the joints."
    axes.margins(0.03, 0.1)
    axes.autoscale_view()
    yield Picture("site", figure, caption)


def loads_by_body(view: View) -> Table | None:
    """Over all storms, headings and places."""
    if not (len(view.parts) > 1 and view.has_storms):
        return None
    columns = {"Stress": ("max_stress", STRESS)} if view.has_stresses else {}
    if view.has_section_loads:
        columns["Vertical moment"] = "max_vertical_bending_moment", "N m"
        columns["Vertical shear"] = "max_vertical_shear_force", "N"
        columns["Torsion"] = "max_torsional_moment", "N m"
    if not columns:
        return None
    values = np.array(
        [
            [
                float(part.data[name].max()) if name in part.data and part.data[name].size else np.nan
                for name, _ in columns.values()
            ]
            for part in view.parts
        ]
    )
    rows = [
        [
            view.parts[k].name,
            *(
                "" if np.isnan(value) else shown(value, unit)
                for value, (_, unit) in zip(values[k], columns.values(), strict=True)
            ),
        ]
        for k in np.argsort(-values[:, 0], kind="stable")[:MOST_ROWS]
    ]
    return Table(["Body", *columns], rows)
