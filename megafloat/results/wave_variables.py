"""The variables that go with the frequency. ``r`` is the `WaveResponse`, ``m`` the `FloaterModel`, and ``d`` the dataset."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.design.view import View
from megafloat.design.von_mises import deviators, in_regular_waves
from megafloat.response.model import FloaterModel
from megafloat.response.sections import SECTION_LOADS
from megafloat.response.state import State
from megafloat.results.conditions import (
    has_cushions,
    has_grid,
    has_joints,
    has_probes,
    has_sides,
    has_stresses,
    is_truncated,
)
from megafloat.results.variable import COUPLED, MATRIX, WAVE, XYZ, Statistic, Variable

MAXIMUM, MEAN = Statistic.MAXIMUM, Statistic.MEAN


def _von_mises_stress(d: xr.Dataset) -> Floats:
    parts = []
    for own in (part.data for part in View(d).parts if part.has_modal_stresses):
        modal = deviators(own.modal_stress.values)
        parts.append([in_regular_waves(modal, motions) for motions in own.RAO.values])
    return np.concatenate(parts, axis=2)


def _of_the_water(
    name: str,
    places: tuple[str, ...],
    unit: str,
    formula: Callable[[State], Any],
    when: Callable[[FloaterModel], bool],
    dtype: type | None = np.complex64,
    **more: Any,
) -> Iterator[Variable]:
    """In waves, and in forced motion."""
    yield Variable(
        name, (*WAVE, *places), f"{unit}/m", in_waves=lambda r: formula(r.afloat), when=when, dtype=dtype, **more
    )
    yield Variable(
        f"forced_{name}",
        ("omega", "forced_dof", *places),
        f"{unit}/m or {unit}/rad",
        in_waves=lambda r: formula(r.forced),
        when=lambda m: m.requests.forced and when(m),
        dtype=dtype,
    )


def _section_load(number: int, name: str) -> Variable:
    unit = "N/m" if name.endswith("force") else "N m/m"
    return Variable(
        name,
        (*WAVE, "x"),
        unit,
        in_waves=lambda r: r.afloat.section_loads[number],
        when=lambda m: m.floater.sections,
        dtype=np.complex64,
        statistic=MAXIMUM,
        plot="section_loads",
        table="section_loads",
    )


def _of_gauges(kind: str, plot: str | None = None) -> Iterator[Variable]:
    def has_them(m: FloaterModel) -> bool:
        return kind in m.floater.gauges

    gauge = f"{kind}_gauge"
    yield Variable(
        f"{kind}_relative_elevation",
        (*WAVE, gauge),
        "m/m",
        in_waves=lambda r: r.afloat.relative_elevation(kind),
        when=has_them,
        dtype=np.complex64,
        statistic=MAXIMUM,
        plot=plot,
    )
    yield Variable(
        f"{kind}_truncation",
        WAVE,
        "m/m",
        in_waves=lambda r: np.abs(r.truncation.relative_elevation(kind)).max(axis=1),
        when=lambda m: has_them(m) and is_truncated(m),
    )
    yield Variable(f"{kind}_position", (gauge, XYZ), "m", lambda s: s.floater.gauges[kind].points, when=has_them)
    yield Variable(f"{kind}_clearance", (gauge,), "m", lambda s: s.clearance(kind), when=has_them)


def _of_the_solve(name: str, key: str, table: str | None = None) -> Variable:
    def logged(response: Any) -> Any:
        return getattr(response.hydrodynamics.log, key)

    return Variable(name, ("omega",), "1", in_waves=logged, at_limits=logged, table=table)


RESPONSES = (
    Variable(
        "added_mass",
        ("omega", *MATRIX),
        "kg, kg m or kg m2",
        in_waves=lambda r: r.added_mass,
        at_limits=lambda r: r.added_mass,
        table="coefficients",
    ),
    Variable(
        "radiation_damping",
        ("omega", *MATRIX),
        "kg/s, kg m/s or kg m2/s",
        in_waves=lambda r: r.radiation_damping,
        at_limits=lambda r: r.radiation_damping,
    ),
    Variable(
        "excitation_force",
        (*WAVE, "influenced_dof"),
        "N/m or N m/m",
        in_waves=lambda r: r.excitation.T,
        at_limits=lambda r: r.to_waves,
    ),
    Variable(
        "Froude_Krylov_force",
        (*WAVE, "influenced_dof"),
        "N/m or N m/m",
        in_waves=lambda r: r.froude_krylov_force,
        at_limits=lambda r: r.to_waves,
    ),
    Variable(
        "diffraction_force",
        (*WAVE, "influenced_dof"),
        "N/m or N m/m",
        derived=lambda d: d.excitation_force.values - d.Froude_Krylov_force.values,
    ),
    Variable(
        "RAO",
        (*WAVE, "radiating_dof"),
        "m/m or rad/m",
        in_waves=lambda r: r.afloat.motions.T,
        at_limits=lambda r: r.to_waves,
        statistic=MAXIMUM,
    ),
    *_of_the_water(
        "cushion_pressure",
        ("cushion",),
        "Pa",
        lambda state: state.chamber_pressures,
        has_cushions,
        None,
        statistic=MAXIMUM,
        plot="others",
    ),
    *_of_the_water("panel_pressure", ("panel",), "Pa", State.panel_pressures, lambda m: m.requests.panel_pressures),
    *_of_the_water("probe_elevation", ("probe",), "m", State.probe_elevations, has_probes, plot="others"),
    *_of_the_water("wave_elevation", ("field_y", "field_x"), "m", State.grid_elevations, has_grid),
    Variable(
        "forced_load",
        ("omega", "forced_dof", "influenced_dof"),
        "N or N m, for each m or rad",
        in_waves=lambda r: r.forced.unbalanced.T,
        when=lambda m: m.requests.forced,
    ),
    Variable(
        "absorbed_power",
        (*WAVE, "cushion"),
        "W/m2",
        in_waves=lambda r: r.afloat.absorbed_power(),
        when=has_cushions,
        statistic=MEAN,
        plot="others",
    ),
    Variable(
        "power_from_waves", WAVE, "W/m2", in_waves=lambda r: r.afloat.mean_flux.power, when=lambda m: m.requests.drift
    ),
    Variable(
        "joint_load",
        (*WAVE, "joint", "component"),
        "N/m or N m/m",
        in_waves=lambda r: r.afloat.joint_loads,
        when=has_joints,
        statistic=MAXIMUM,
    ),
    *(_section_load(number, name) for number, name in enumerate(SECTION_LOADS)),
    Variable(
        "vertical_displacement",
        (*WAVE, "x"),
        "m/m",
        in_waves=lambda r: r.afloat.vertical_displacement(),
        when=lambda m: m.floater.stations,
        dtype=np.complex64,
        statistic=MAXIMUM,
        plot="others",
    ),
    Variable(
        "side_relative_elevation",
        (*WAVE, "side_gauge"),
        "m/m",
        in_waves=lambda r: r.afloat.side_elevation(),
        when=has_sides,
        dtype=np.complex64,
        statistic=MAXIMUM,
        plot="others",
    ),
    Variable(
        "side_truncation",
        WAVE,
        "m/m",
        in_waves=lambda r: np.abs(r.truncation.side_elevation()).max(axis=1),
        when=lambda m: has_sides(m) and is_truncated(m),
    ),
    Variable(
        "joint_load_truncation",
        (*WAVE, "joint", "component"),
        "N/m or N m/m",
        in_waves=lambda r: r.truncation.joint_loads,
        when=lambda m: has_joints(m) and is_truncated(m),
    ),
    *_of_gauges("skirt"),
    *_of_gauges("wet_deck", plot="others"),
    Variable(
        "von_mises_stress",
        (*WAVE, "stress_point"),
        "Pa/m",
        derived=_von_mises_stress,
        when=lambda m: m.requests.stresses and has_stresses(m),
        dtype=np.float32,
    ),
    Variable(
        "section_load_truncation",
        (*WAVE, "section_load", "body"),
        "N/m or N m/m",
        in_waves=lambda r: r.truncation.largest_section_loads(),
        when=lambda m: m.floater.sections and is_truncated(m),
    ),
    Variable(
        "RAO_truncation",
        (*WAVE, "radiating_dof"),
        "m/m or rad/m",
        in_waves=lambda r: r.truncation.motions.T,
        when=is_truncated,
    ),
    Variable(
        "coupled_added_mass",
        ("omega", *COUPLED),
        "kg, kg m or kg m2",
        in_waves=lambda r: r.coupled.added_mass,
        when=lambda m: m.requests.coupling_matrices,
    ),
    Variable(
        "coupled_damping",
        ("omega", *COUPLED),
        "kg/s, kg m/s or kg m2/s",
        in_waves=lambda r: r.coupled.damping,
        when=lambda m: m.requests.coupling_matrices,
    ),
    Variable(
        "coupled_excitation_force",
        (*WAVE, "influenced_freedom"),
        "N/m or N m/m",
        in_waves=lambda r: r.coupled.excitation,
        when=lambda m: m.requests.coupling_matrices,
    ),
    _of_the_solve("solver_residual", "residual", table="solver"),
    _of_the_solve("solver_steps", "steps"),
    _of_the_solve("solver_method", "method"),
    _of_the_solve("backend", "backend"),
    _of_the_solve("lid", "lid"),
)
