"""The report's tables of the position at rest, the joints, and the motion against the sea and its bed."""

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.joint_loads import COMPONENTS
from megafloat.design.units import shown
from megafloat.design.view import View
from megafloat.report.tables import Table

_UNITS = {"force": "N", "moment": "N m"}
_DECIMALS = {"m": 3, "rad": 5, "N": 0, "N m": 0}
"""What is smaller is rounding, and is shown as 0."""
MOST_ROWS = 24
"""Of more bodies or joints, the tables list the worst."""


def _shown(value: float, unit: str) -> str:
    return shown(round(float(value), _DECIMALS[unit]) + 0.0, unit)


def position_at_rest(view: View) -> Table:
    rows = []
    changes = zip(view.by_body("draft_change"), view.by_body("displacement_change"), strict=True)
    for body, (draft, displacement) in zip(view.bodies, changes, strict=True):
        heave, roll, pitch = view.data.rest_position.values[body.rigid_modes[2:5]]
        figures = [_shown(-heave, "m"), _shown(roll, "rad"), _shown(pitch, "rad"), _shown(draft, "m")]
        rows.append([body.name or "The hull", *figures, f"{round(displacement, 3) + 0.0:+.1%}"])
    if len(rows) > MOST_ROWS:
        rows = [rows[k] for k in np.argsort(-np.abs(view.by_body("draft_change")), kind="stable")[:MOST_ROWS]]
    head = ["Body", "Sinkage", "Heel to starboard", "Trim by the bow", "Largest change of draft", "Displacement"]
    return Table(head, rows)


def joints(view: View) -> Table:
    data = view.data
    head = ["Joint", "Place (m)"]
    rows = [
        [name, ", ".join(f"{x + 0.0:.4g}" for x in point)]
        for name, point in zip(data.joint.values.tolist(), data.joint_position.values, strict=True)
    ]
    for kind, parts in COMPONENTS.items():
        columns = {"at rest": np.linalg.norm(data.still_water_joint_load.values[:, parts], axis=1)}
        if view.has_storms:
            columns["in the storms"] = data[f"max_joint_{kind}"].values.max(axis=(0, 1))
        columns["allowed"] = data[f"allowable_joint_{kind}"].values
        for title, values in columns.items():
            head.append(f"{kind.capitalize()} {title}")
            for row, value in zip(rows, values, strict=True):
                row.append(_shown(value, _UNITS[kind]) if value < np.inf else "no limit")
    if "joint_fatigue_damage" in data:
        head.append("Fatigue damage")
        for row, damage in zip(rows, data.joint_fatigue_damage.max("hot_spot").values, strict=True):
            row.append("no hot spot" if np.isnan(damage) else shown(damage, "1"))
    if len(rows) > MOST_ROWS:
        rows = [rows[k] for k in np.argsort(-joint_ranks(view), kind="stable")[:MOST_ROWS]]
    return Table(head, rows)


def joint_ranks(view: View) -> Floats:
    """Each joint's highest utilisation; or, where none has a limit, its force."""
    data, ranks = view.data, []
    for kind, parts in COMPONENTS.items():
        loads = np.linalg.norm(data.still_water_joint_load.values[:, parts], axis=1)
        if view.has_storms:
            loads = data[f"max_joint_{kind}"].values.max(axis=(0, 1))
        ranks.append((loads, loads / data[f"allowable_joint_{kind}"].values))
    utilisations = np.max([utilisation for _, utilisation in ranks], axis=0)
    return utilisations if utilisations.any() else ranks[0][0]


def relative_motion(view: View) -> dict[str, str]:
    """The largest in the storms, from the waterline of the given draft."""
    data, facts = view.data, {}
    if view.has_gauges("side") and view.has_storms:
        motion = data.max_side_relative_elevation.values.max(axis=(0, 1))
        for title, sign in (
            ("Rise of the sea at the side (green water)", 1),
            ("Fall of the sea at the side (keel emergence)", -1),
        ):
            heights = motion - sign * data.side_rise.values
            x, y, _ = np.round(data.side_position.values[heights.argmax()], 6) + 0.0
            facts[title] = f"{_shown(heights.max(), 'm')}, at ({x:.4g}, {y:.4g}) m"
        drafts = view.by_body("body_size")[:, 2] if len(view.bodies) > 1 else np.array([-view.keel])
        facts["Draft"] = " to ".join(dict.fromkeys(_shown(each, "m") for each in (drafts.min(), drafts.max())))
    if view.has_gauges("keel"):
        facts["Least water under the keel at rest"] = _shown(data.keel_clearance.values.min(), "m")
    return facts
