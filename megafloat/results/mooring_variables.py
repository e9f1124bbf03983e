"""The variables of station-keeping: what describes the lines and dolphins, and what they come to in the storms."""

from collections.abc import Callable
from dataclasses import astuple, fields
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from megafloat.arrays import Floats
from megafloat.design.station_keeping import StationKeeping
from megafloat.mooring.catenary import Segment
from megafloat.mooring.fenders import Dolphin
from megafloat.mooring.lines import Line
from megafloat.mooring.system import Moorings
from megafloat.response.body import Body
from megafloat.response.model import FloaterModel
from megafloat.response.moorings import mooring_section_loads
from megafloat.results.conditions import has_dolphins, has_joints, has_lines, has_sides, is_moored
from megafloat.results.static import Static
from megafloat.results.variable import MATRIX, XYZ, Variable

_LOCAL = "mooring_dof"
_CASE = ("storm", "wave_direction")
_DIAGONALS = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]])


def _moorings(s: Static) -> Moorings:
    assert s.floater.moorings
    return s.floater.moorings


def _padded(tables: list[Floats]) -> Floats:
    """Those with fewer rows are filled with NaN."""
    most = max(map(len, tables))
    return np.array([np.pad(each, ((0, most - len(each)), (0, 0)), constant_values=np.nan) for each in tables])


def _of_lines(name: str, dims: tuple[str, ...], unit: str | None, value: Callable[[Line], Any]) -> Variable:
    return Variable(name, ("line", *dims), unit, lambda s: list(map(value, _moorings(s).lines)), when=has_lines)


def _of_dolphins(name: str, dims: tuple[str, ...], unit: str | None, value: Callable[[Dolphin], Any]) -> Variable:
    return Variable(
        name, ("dolphin", *dims), unit, lambda s: list(map(value, _moorings(s).dolphins)), when=has_dolphins
    )


def _hidden(
    name: str, dims: tuple[str, ...], value: Callable[[Static], Any], when: Callable[[FloaterModel], Any]
) -> Variable:
    return Variable(name, dims, None, value, when=lambda m: is_moored(m) and when(m), exported=False)


def _corners(body: Body) -> Floats:
    """The four points of the hull that reach furthest along its plan's diagonals, at its highest level."""
    low, high = body.hull.panels.bounds
    plan = body.hull.panels.corners.reshape(-1, 3)[:, :2]
    return np.insert(plan[(plan / (high - low)[:2] @ _DIAGONALS.T).argmax(axis=0)], 2, high[2], axis=1)


def _corner_shapes(s: Static) -> Floats:
    shapes = [
        np.empty((0, 2, len(body.structure.names)))
        if body.fixed
        else body.structure.displacement(_corners(body))[:, :2]
        for body in s.floater.bodies
    ]
    return np.stack([block_diag(*(each[:, axis] for each in shapes)) for axis in (0, 1)], axis=1)


def _at_dolphins(s: Static) -> Floats:
    assert s.floater.sections
    moorings = _moorings(s)
    return mooring_section_loads(moorings, s.floater.sections, np.eye(len(moorings.motion))[:, moorings.of_dolphins])


def _gauges_per_position(kind: str) -> Variable:
    return _hidden(
        f"{kind}_per_position",
        (f"{kind}_gauge", "radiating_dof"),
        lambda s: s.rest.elevation_per_position(kind),
        lambda m: kind in m.floater.gauges,
    )


MOORINGS = (
    Variable("mooring_stiffness", MATRIX, None, lambda s: _moorings(s).stiffness_at_rest, when=is_moored),
    Variable("mooring_force", ("influenced_dof",), "N or N m", lambda s: _moorings(s).force_at_rest, when=has_lines),
    _of_lines("fairlead_position", (XYZ,), "m", lambda line: line.fairlead),
    _of_lines("line_anchor", (XYZ,), "m", lambda line: line.anchor),
    _of_lines("line_pretension", (), "N", lambda line: line.tension(line.at_rest[0])),
    _of_lines("allowable_tension", (), "N", lambda line: line.allowable_tension),
    _of_lines("allowable_uplift", (), "N", lambda line: line.uplift_limit),
    _of_lines("line_on_bed", (), None, lambda line: line.catenary.on_bed),
    _of_lines("line_water_depth", (), "m", lambda line: line.depth),
    _hidden(
        "line_segments",
        ("line", "line_segment", "segment_property"),
        lambda s: _padded([np.array(list(map(astuple, each.catenary.segments))) for each in _moorings(s).lines]),
        has_lines,
    ),
    _hidden("fairlead_arm", ("line", XYZ), lambda s: _moorings(s).arms, has_lines),
    _of_dolphins("dolphin_position", (XYZ,), "m", lambda each: each.point),
    _of_dolphins("dolphin_direction", (XYZ,), "1", lambda each: each.direction),
    _of_dolphins("dolphin_gap", (), "m", lambda each: each.gap),
    _of_dolphins("dolphin_stiffness", (), "N/m", lambda each: each.stiffness),
    _of_dolphins("dolphin_is_opposed", (), None, lambda each: each.opposed),
    _of_dolphins("allowable_fender_force", (), "N", lambda each: each.allowable_force),
    _of_dolphins("allowable_fender_deflection", (), "m", lambda each: each.allowable_deflection),
    _hidden(
        "fender_curve",
        ("dolphin", "curve_point", "deflection_and_force"),
        lambda s: _padded([each.curve for each in _moorings(s).dolphins]),
        has_dolphins,
    ),
    _hidden("mooring_mode_shape", (_LOCAL, "radiating_dof"), lambda s: _moorings(s).motion, is_moored),
    _hidden("allowed_motions", ("radiating_dof", "allowed_motion"), lambda s: s.floater.allowed_motions, is_moored),
    Variable(
        "corner_position",
        ("hull_corner", XYZ),
        "m",
        lambda s: np.vstack([_corners(body) for body in s.floater.bodies if not body.fixed]),
        when=is_moored,
    ),
    _hidden(
        "corner_body",
        ("hull_corner",),
        lambda s: np.repeat([b.name for b in s.floater.bodies if not b.fixed], 4),
        is_moored,
    ),
    _hidden("corner_mode_shape", ("hull_corner", "plan_coordinate", "radiating_dof"), _corner_shapes, is_moored),
    _hidden(
        "section_load_per_mooring",
        ("section_load", _LOCAL, "x"),
        lambda s: s.rest.section_loads_per_mooring,
        lambda m: m.floater.sections,
    ),
    _hidden(
        "section_load_per_rigid_force",
        ("bow_or_spread", "section_load", "rigid_force", "x"),
        lambda s: s.floater.sections and s.floater.sections.of_rigid_forces(),
        lambda m: m.floater.sections,
    ),
    _hidden(
        "section_load_per_dolphin",
        ("section_load", "dolphin", "x"),
        _at_dolphins,
        lambda m: has_dolphins(m) and m.floater.sections,
    ),
    _hidden(
        "joint_load_per_mooring", (_LOCAL, "joint", "component"), lambda s: s.rest.per_mooring.joint_loads, has_joints
    ),
    _hidden("side_per_position", ("side_gauge", "radiating_dof"), lambda s: -s.side.rise, has_sides),
    _gauges_per_position("skirt"),
    _gauges_per_position("wet_deck"),
)
SEGMENT_PROPERTIES = [each.name for each in fields(Segment)]

IN_STORMS = (
    Variable("mooring_warning", ("mooring_warning_number",), None, exported=False),
    Variable("mean_offset", _CASE, "m", table="station_keeping"),
    Variable("max_offset", _CASE, "m"),
    Variable("slow_period", _CASE, "s"),
    Variable("slow_damping_ratio", _CASE, "1"),
    Variable("is_simulated", _CASE, None),
    Variable("mean_position", (*_CASE, "radiating_dof"), "m or rad"),
    Variable("slow_deviation", (*_CASE, "radiating_dof"), "m or rad"),
    Variable("extreme_position", (*_CASE, "radiating_dof"), "m or rad"),
    Variable("mean_mooring_stiffness", (*_CASE, "radiating_dof"), "N/m or N m/rad"),
    Variable("max_line_tension", (*_CASE, "line"), "N", table="lines_in_storms"),
    Variable("max_dynamic_line_tension", (*_CASE, "line"), "N"),
    Variable("max_anchor_uplift", (*_CASE, "line"), "N"),
    Variable("max_fender_load", (*_CASE, "dolphin"), "N", table="fenders_in_storms"),
    Variable("max_fender_deflection", (*_CASE, "dolphin"), "m"),
)


def station_figures(station: StationKeeping) -> dict[str, Any]:
    """By the names of `IN_STORMS`. Outside a storm's sector they are zero."""
    found: dict[str, Callable[[Any], Any]] = {
        "mean_offset": lambda each: each.mean_offset,
        "max_offset": lambda each: each.offset,
        "slow_period": lambda each: each.slow_period,
        "slow_damping_ratio": lambda each: each.slow_damping,
        "is_simulated": lambda each: each.scatter is not None,
        "mean_position": lambda each: each.mean_position,
        "slow_deviation": lambda each: np.sqrt(np.sum(each.slow_factor**2, axis=1)),
        "extreme_position": lambda each: each.extreme_position,
        "mean_mooring_stiffness": lambda each: np.sum(each.local_stiffness @ motion * motion, axis=0),
    }
    moorings = station.site.moorings
    motion = moorings.motion
    if moorings.lines:
        found["max_line_tension"] = lambda each: each.tension
        found["max_dynamic_line_tension"] = lambda each: each.dynamic_tension
        found["max_anchor_uplift"] = lambda each: each.uplift
    if moorings.dolphins:
        found["max_fender_load"] = lambda each: moorings.fender_forces(each.travel)
        found["max_fender_deflection"] = lambda each: moorings.fender_deflections(each.travel)
    return {name: station.table(figure) for name, figure in found.items()}
