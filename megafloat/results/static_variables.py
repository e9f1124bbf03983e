"""The variables that come from no solve. ``s`` is the `Static` floater, and ``m`` its `FloaterModel`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from megafloat.design.missed_bending import BEAM_LOADS
from megafloat.mesh.hull import Surface
from megafloat.response.coupling import coupled_stiffness
from megafloat.response.model import FloaterModel
from megafloat.results.conditions import (
    could_ground,
    has_cushions,
    has_damping_lid,
    has_hot_spots,
    has_joints,
    has_names,
    has_probes,
    has_sides,
    has_stresses,
    is_a,
    is_elastic,
)
from megafloat.results.variable import COUPLED, MATRIX, OWN_MODE, XYZ, Variable
from megafloat.structure.kinds import StructureKind
from megafloat.structure.nodal import Stresses

_MOST_PANEL_MODES = 2_000_000
"""Panels times modes. Beyond it, the modes on the panels are kept only with the panels' pressures."""


def _of_the_section(key: str, unit: str) -> Variable:
    return Variable(
        f"section_{key}",
        ("x",),
        unit,
        lambda s: s.structures.section(key),
        when=is_a(StructureKind.GIRDER),
        table="sections",
    )


def _of_the_stresses(name: str, fact: Callable[[Stresses], Any], otherwise: Any) -> Variable:
    return Variable(name, ("body",), None, lambda s: s.structures.of_stresses(fact, otherwise), when=has_stresses)


def _has_gaps(m: FloaterModel) -> bool:
    return m.floater.gaps is not None


FLOATER = (
    Variable("hydrostatic_stiffness", MATRIX, None, lambda s: s.floater.hydrostatic_stiffness, table="matrices"),
    Variable("inertia_matrix", MATRIX, None, lambda s: s.floater.inertia),
    Variable("structural_stiffness", MATRIX, None, lambda s: s.floater.stiffness),
    Variable("structural_damping", MATRIX, None, lambda s: s.floater.damping),
    Variable(
        "coupled_stiffness",
        COUPLED,
        None,
        lambda s: coupled_stiffness(s.floater),
        when=lambda m: m.requests.coupling_matrices,
    ),
    Variable("panel_corners", ("panel", "corner", XYZ), None, lambda s: s.floater.hull.panels.corners, exported=False),
    Variable("panel_is_cushion", ("panel",), None, lambda s: s.floater.hull.is_cushion),
    Variable("panel_is_thin", ("panel",), None, lambda s: s.floater.hull.surface == Surface.THIN),
    Variable(
        "panel_mode_shape",
        ("panel", XYZ, "radiating_dof"),
        None,
        lambda s: s.panel_mode_shape(),
        when=lambda m: m.requests.panel_pressures or m.floater.normal_displacement.size <= _MOST_PANEL_MODES,
        exported=False,
    ),
    Variable("center_of_mass", ("body", XYZ), None, lambda s: [b.structure.centre for b in s.floater.bodies]),
    Variable("rotation_center", ("body", XYZ), None, lambda s: [b.structure.rotation_centre for b in s.floater.bodies]),
    Variable("center_of_buoyancy", ("body", XYZ), None, lambda s: [b.hull.buoyancy_centre for b in s.floater.bodies]),
    Variable("transversal_metacentric_height", ("body",), None, lambda s: s.floater.metacentric_heights[:, 0]),
    Variable("longitudinal_metacentric_height", ("body",), None, lambda s: s.floater.metacentric_heights[:, 1]),
    Variable(
        "body_size", ("body", XYZ), "m", lambda s: [np.ptp(b.hull.panels.bounds, axis=0) for b in s.floater.bodies]
    ),
    Variable("volume", ("body",), "m3", lambda s: [b.hull.volume for b in s.floater.bodies]),
    Variable("body_panels", ("body",), None, lambda s: [len(b.hull.panels) for b in s.floater.bodies]),
    Variable("body_name", (), None, lambda s: "+".join(b.name or "hull" for b in s.floater.bodies)),
    Variable("side_position", ("side_gauge", XYZ), "m", lambda s: s.side.points, when=has_sides),
    Variable("keel_position", ("keel_point", XYZ), "m", lambda s: s.keel.points, when=could_ground),
    Variable(
        "keel_mode_shape",
        ("keel_point", "radiating_dof"),
        None,
        lambda s: s.keel.rise,
        when=could_ground,
        exported=False,
    ),
    Variable(
        "cushion_outflow",
        ("cushion",),
        "m3/s/Pa",
        lambda s: [each.outflow for each in s.floater.hull.chambers],
        when=has_cushions,
    ),
    Variable(
        "neglected_acoustic_frequency",
        (),
        "rad/s",
        lambda s: s.acoustic_resonance.frequency,
        when=has_cushions,
    ),
    Variable("acoustic_modes", (), None, lambda s: s.floater.air.acoustic_modes, when=has_cushions),
    Variable("neglected_sound_speed", (), "m/s", lambda s: s.acoustic_resonance.sound_speed, when=has_cushions),
    Variable(
        "cushion_is_sealed",
        ("cushion",),
        None,
        lambda s: s.floater.mean_pressure_map @ s.floater.sealed > 0,
        when=has_cushions,
    ),
    Variable("has_idealised_walls", (), None, lambda s: s.floater.has_idealised_walls, when=has_cushions),
    Variable(
        "allowable_joint_force",
        ("joint",),
        "N",
        lambda s: [each.allowable_force for each in s.floater.joints],
        when=has_joints,
    ),
    Variable(
        "allowable_joint_moment",
        ("joint",),
        "N m",
        lambda s: [each.allowable_moment for each in s.floater.joints],
        when=has_joints,
    ),
    Variable(
        "joint_position", ("joint", XYZ), "m", lambda s: [each.point for each in s.floater.joints], when=has_joints
    ),
    Variable("deck_position", ("deck_point", XYZ), None, lambda s: np.vstack(s.deck_points)),
    Variable(
        "deck_mode_shape",
        ("deck_point", "rise_and_slopes", "radiating_dof"),
        None,
        lambda s: s.deck_mode_shape(),
        exported=False,
    ),
    Variable("cushion_x", ("cushion", "limit"), None, lambda s: s.floater.hull.chamber_limits[:, 0], when=has_cushions),
    Variable("cushion_y", ("cushion", "limit"), None, lambda s: s.floater.hull.chamber_limits[:, 1], when=has_cushions),
    Variable("compressibility_factor", ("cushion",), None, lambda s: s.compressibility_factors(), when=has_cushions),
    Variable("probe_position", ("probe", "plan_coordinate"), "m", lambda s: s.probes, when=has_probes),
    Variable("body_deck_points", ("body",), None, lambda s: list(map(len, s.deck_points)), when=has_names),
    Variable(
        "body_chambers", ("body",), None, lambda s: [len(b.hull.chambers) for b in s.floater.bodies], when=has_names
    ),
    Variable("damping_lid_area", (), "m2", lambda s: s.floater.hull.damping_lid.area.sum(), when=has_damping_lid),
    Variable("lid_damping", (), "1", lambda s: s.floater.hull.damping.max(), when=has_damping_lid),
    Variable("is_fixed", ("body",), None, lambda s: [b.fixed for b in s.floater.bodies], when=has_names),
    Variable("gap_position", ("gap", XYZ), "m", lambda s: s.gaps.points, when=_has_gaps),
    Variable("gap_width", ("gap",), "m", lambda s: s.gaps.widths, when=_has_gaps),
    Variable("gap_bodies", ("gap", "side"), None, lambda s: s.gaps.bodies, when=_has_gaps),
    Variable(
        "gap_mode_shape", ("gap", "radiating_dof"), None, lambda s: s.gaps.closing, when=_has_gaps, exported=False
    ),
    Variable(
        "joint_hot_spots",
        ("joint", "hot_spot", "component"),
        "Pa/N or Pa/(N m)",
        lambda s: s.hot_spots(),
        when=has_hot_spots,
    ),
    Variable(
        "is_joined",
        ("body",),
        None,
        lambda s: [
            any(j.has_static_shapes and m.number in j.bodies for j in s.floater.joints) for m in s.floater.members
        ],
        when=has_joints,
    ),
    Variable(
        "station_body",
        ("x",),
        None,
        lambda s: s.structures.station_bodies(),
        when=lambda m: has_names(m) and m.floater.stations,
    ),
    Variable(
        "station_position",
        ("x", XYZ),
        "m",
        lambda s: np.vstack(s.floater.centre_lines) * [1, 1, 0],
        when=lambda m: has_names(m) and m.floater.stations,
    ),
    Variable(
        "vertical_mode_shape",
        ("x", OWN_MODE),
        None,
        lambda s: s.structures.vertical_mode_shape(),
        when=lambda m: m.floater.stations,
        exported=False,
    ),
    Variable(
        "mass_per_length", ("x",), "kg/m", lambda s: s.structures.mass_per_length(), when=is_a(StructureKind.RIGID)
    ),
    Variable("dry_frequency", ("radiating_dof",), "rad/s", lambda s: s.structures.dry_frequencies(), when=is_elastic),
    *(_of_the_section(key, "m2") for key in ("area", "shear_area_y", "shear_area_z")),
    *(_of_the_section(f"peak_shear_area_{axis}", "m2") for axis in "yz"),
    _of_the_section("torsion_modulus", "m3"),
    *(_of_the_section(key, "m4") for key in ("iy", "iz", "torsion_constant")),
    *(_of_the_section(key, "m") for key in ("neutral_axis", "deck", "bottom", "breadth")),
    Variable("stress_position", ("stress_point", XYZ), "m", lambda s: s.structures.stress_points(), when=has_stresses),
    Variable(
        "stress_point_body",
        ("stress_point",),
        None,
        lambda s: s.structures.stress_point_bodies(),
        when=lambda m: has_names(m) and has_stresses(m),
    ),
    _of_the_stresses("stress_fibre_known", lambda stresses: stresses.fibre_known, True),
    _of_the_stresses("stresses_complete", lambda stresses: stresses.complete, True),
    _of_the_stresses("stress_gaps", lambda stresses: "\n".join(map(str, stresses.gaps)), ""),
    _of_the_stresses("elements_lock", lambda stresses: stresses.locking, False),
    Variable("bending_held", ("body",), "1", lambda s: s.structures.bending_held(), when=has_stresses),
    Variable(
        "stress_as_a_beam",
        ("stress_point", "beam_load"),
        None,
        lambda s: s.structures.stress_as_a_beam(),
        when=is_a(StructureKind.SHELL),
        exported=False,
    ),
    Variable(
        "modal_section_load",
        ("beam_load", OWN_MODE, "x"),
        None,
        lambda s: s.structures.modal_section_loads()[BEAM_LOADS],
        when=is_a(StructureKind.SHELL),
        exported=False,
    ),
    Variable(
        "modal_stress",
        ("stress_point", "stress_component", OWN_MODE),
        "Pa/m",
        lambda s: s.structures.modal_stress(),
        when=has_stresses,
        exported=False,
    ),
)

AT_REST = (
    Variable("rest_position", ("radiating_dof",), "m or rad", lambda s: s.rest.position),
    Variable(
        "rest_truncation",
        ("radiating_dof",),
        "m or rad",
        lambda s: s.rest.position * s.floater.highest_modes,
        when=has_stresses,
    ),
    Variable("draft_change", ("body",), "m", lambda s: s.draft_changes()),
    Variable("displacement_change", ("body",), "1", lambda s: s.rest.displacement_changes),
    Variable("unheld_weight", (), "1", lambda s: s.rest.unheld_weight),
    Variable("lowest_eigenvalue", (), "rad2/s2", lambda s: s.rest.lowest_eigenvalue),
    Variable("unstable_mode", (), None, lambda s: s.rest.unstable_mode),
    Variable("side_rise", ("side_gauge",), "m", lambda s: s.side.rise @ s.rest.position, when=has_sides),
    Variable("keel_clearance", ("keel_point",), "m", lambda s: s.keel_clearance(), when=could_ground),
    Variable(
        "still_water_load",
        ("section_load", "x"),
        "N or N m",
        lambda s: s.rest.section_loads,
        when=lambda m: m.floater.sections,
    ),
    Variable(
        "still_water_joint_load", ("joint", "component"), "N or N m", lambda s: s.rest.joint_loads, when=has_joints
    ),
    Variable(
        "position_per_drift",
        ("radiating_dof", "drift_dof"),
        None,
        lambda s: s.rest.per_drift.position,
        when=has_joints,
    ),
    Variable(
        "joint_load_per_drift",
        ("drift_dof", "joint", "component"),
        None,
        lambda s: s.rest.per_drift.joint_loads,
        when=has_joints,
    ),
    Variable(
        "section_load_per_drift",
        ("section_load", "drift_dof", "x"),
        None,
        lambda s: s.rest.section_loads_per_drift,
        when=lambda m: has_joints(m) and m.floater.sections,
    ),
)
