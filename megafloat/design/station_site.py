"""From the results and the design's storms to what the station-keeping analysis takes.

A moored floater uses no mirror planes, so every direction of the sea is a solved heading.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.design.basis import Area, DesignBasis, Flow
from megafloat.design.moments import Spectra
from megafloat.design.view import PER_DRIVE, View
from megafloat.errors import InputError
from megafloat.mooring.catenary import Catenary, Segment
from megafloat.mooring.fenders import Dolphin
from megafloat.mooring.lines import Line
from megafloat.mooring.model import Drag, Moored, Storm
from megafloat.mooring.slow_force import Drift, wave_drift_damping
from megafloat.mooring.system import Moorings, point_motion
from megafloat.mooring.weather import AIR_DENSITY, Exposure
from megafloat.sea.spectra import SeaState, tabulated

_FAINT = 1e-3
"""A direction is left out if it has less than this fraction of the weight of the strongest."""
_SPECTRUM_RANGE = np.array([1e-7, 0.9999])
_SHELTERED_TAIL = 2.0
"""Behind a fixed body, the drift of shorter waves is bounded by this times its largest in the range's upper half."""


def _rows(table: Floats) -> Floats:
    return table[~np.isnan(table[:, 0])]


def moorings_of(view: View) -> Moorings:
    data, lines, dolphins = view.data, [], []
    for k in range(data.sizes.get("line", 0)):
        own = data[
            ["line_segments", "fairlead_position", "line_anchor", "line_on_bed", "line_water_depth", "allowable_uplift"]
        ].isel(line=k)
        catenary = Catenary(
            tuple(Segment(*row) for row in _rows(own.line_segments.values).tolist()), bool(own.line_on_bed)
        )
        ends = own.fairlead_position.values, own.line_anchor.values
        lines.append(Line(own.line.item(), *ends, catenary, float(own.line_water_depth), float(own.allowable_uplift)))
    for k in range(data.sizes.get("dolphin", 0)):
        dolphins.append(
            Dolphin(
                name=str(data.dolphin.values[k]),
                point=data.dolphin_position.values[k],
                direction=data.dolphin_direction.values[k],
                gap=float(data.dolphin_gap[k]),
                curve=_rows(data.fender_curve.values[k]),
                stiffness=float(data.dolphin_stiffness[k]),
                opposed=bool(data.dolphin_is_opposed[k]),
                allowable_force=float(data.allowable_fender_force[k]),
                allowable_deflection=float(data.allowable_fender_deflection[k]),
            )
        )
    arms = data.fairlead_arm.values if lines else np.empty((0, 3))
    return Moorings(tuple(lines), tuple(dolphins), data.mooring_mode_shape.values, arms)


def body_of(view: View, area: Area) -> int:
    return [body.name for body in view.bodies].index(area.body) if area.body is not None else 0


def exposures(view: View, flow: Flow | None, key: str, density: float = AIR_DENSITY) -> list[Exposure]:
    """``key`` is "wind" or "current". Their force goes on the rigid modes alone. design/weather_loads.py has its section loads."""
    found, names = [], [body.name for body in view.bodies]
    for number, area in enumerate(flow.areas if flow else (), 1):
        if area.body not in names and (area.body is not None or len(names) > 1):
            mend = f"choose from {', '.join(names[:12])}" if names[0] else "there is only one body; leave it out"
            raise InputError(f"{key}.areas[{number}].body: {mend}.")
        body = body_of(view, area)
        rows = np.zeros((3, view.data.sizes["radiating_dof"]))
        rigid = point_motion(np.array(area.centre), view.by_body("rotation_center")[body])
        rows[:, view.bodies[body].rigid_modes] = np.vstack([rigid[:2], np.eye(6)[5]])
        found.append(Exposure(density / 2 * np.multiply(area.area, area.coefficient), rows, area.yaw_arm))
    return found


@dataclass(frozen=True, eq=False)
class Site:
    spectra: Spectra
    """Of the storms."""
    basis: DesignBasis

    @property
    def view(self) -> View:
        return self.spectra.view

    @cached_property
    def moorings(self) -> Moorings:
        return moorings_of(self.view)

    @cached_property
    def moored(self) -> Moored:
        data = self.view.data
        return Moored(
            moorings=self.moorings,
            free=data.allowed_motions.values,
            stiffness=self._stiffness - data.mooring_stiffness.values,
            omega=self.spectra.omega,
            inertia=data.inertia_matrix.values + data.added_mass.values,
            damping=data.structural_damping.values + data.radiation_damping.values,
            slow_damping=data.structural_damping.values,
            watched=data.corner_mode_shape.values,
        )

    @property
    def _stiffness(self) -> Floats:
        return self.view.data.hydrostatic_stiffness.values + self.view.data.structural_stiffness.values

    @cached_property
    def _travel(self) -> Floats:
        """(headings, 2)."""
        return np.column_stack([np.cos(self.view.data.wave_direction), np.sin(self.view.data.wave_direction)])

    def _at_the_waterline(self, forces: Floats, number: int) -> Floats:
        """The six loads of ``forces`` (..., 2) on a body's vertical axis, at the surface."""
        centre = self.view.by_body("rotation_center")[number]
        return forces @ point_motion(centre * [1, 1, 0], centre)[:2]

    def drift_of(self, view: View) -> Floats:
        """(frequencies, headings, modes). Where only the far field gives it, it acts at the waterline."""
        if not view.has_drift:
            return np.tile(self.reflection, (view.data.sizes["omega"], 1, 1))
        stored = view.data.drift_force.values
        drift = np.nan_to_num(stored)
        if len(view.bodies) == 1 and np.isnan(stored[..., 3]).all():
            drift[..., 3:5] = self._at_the_waterline(drift[..., :2], 0)[..., 3:5]
        return drift

    @cached_property
    def drift(self) -> Floats:
        return self.drift_of(self.view)

    @cached_property
    def reflection(self) -> Floats:
        """(headings, modes): the drift if each body reflected every wave, ½ρg for each metre that it shows them."""
        view = self.view
        drift = np.zeros((len(self._travel), view.data.sizes["radiating_dof"]))
        for number, (body, size) in enumerate(zip(view.bodies, view.by_body("body_size"), strict=True)):
            forces = view.water.specific_weight / 2 * self._travel * np.abs(self._travel) * size[[1, 0]]
            drift[:, body.rigid_modes] = self._at_the_waterline(forces, number)
        return drift

    @cached_property
    def most_drift_beyond(self) -> Floats:
        """(headings, modes): a bound for the waves that are shorter than the frequencies reach."""
        if not ("is_fixed" in self.view.data and self.view.data.is_fixed.any()):
            return np.where(np.abs(self.reflection) > np.abs(self.drift[-1]), self.reflection, self.drift[-1])
        upper = self.drift[len(self.drift) // 2 :]
        return _SHELTERED_TAIL * np.take_along_axis(upper, np.abs(upper).argmax(axis=0)[None], 0)[0]

    def sea(self, storm: int, heading: int) -> tuple[SeaState, Integers, Floats, Floats]:
        """One spectrum for its wind sea and swell; the solved headings of their waves; those headings' weights; and
        (frequencies, directions), by what factor the weights differ at each frequency."""
        spectra, headings = self.spectra, self.spectra.headings
        systems = [spectra.systems[k] for k in spectra.systems_of(storm)]
        degree = headings.best_degree if headings.goes_round else 1
        weights = np.zeros((len(systems), len(headings.solved)))
        for row, system in zip(weights, spectra.systems_of(storm), strict=True):
            own = spectra.direction_weights(system, degree)[heading]
            row[headings.sources[1]] = own * (own > _FAINT * own.max())
        directions = np.flatnonzero(weights.any(axis=0))
        weights = weights[:, directions] / weights.sum(axis=1, keepdims=True)
        energies = np.array([each.hs**2 for each in systems])
        overall = energies @ weights / energies.sum()
        if len(systems) == 1:
            return systems[0], directions, overall, np.ones((len(spectra.omega), len(directions)))
        ends = np.array([each.quantile(_SPECTRUM_RANGE) for each in systems])
        grid = np.geomspace(ends.min(), ends.max(), 1000)
        state = SeaState(
            float(np.sqrt(energies.sum())), tabulated(grid, np.sum([s.density(grid) for s in systems], axis=0))
        )
        densities = np.array([each.density(spectra.omega) for each in systems]).T + 1e-200
        return state, directions, overall, densities @ weights / densities.sum(axis=1, keepdims=True) / overall

    @cached_property
    def _exposures(self) -> dict[str, list[Exposure]]:
        view, basis = self.view, self.basis
        return {
            "wind": exposures(view, basis.wind, "wind"),
            "current": exposures(view, basis.current, "current", view.water.density),
        }

    def _speed_and_angle(self, key: str, storm: int, heading: int) -> tuple[float, float]:
        if not (flow := getattr(self.basis, key)):
            return 0.0, 0.0
        own = flow.headings[storm]
        return flow.speeds[storm], np.radians(self.spectra.headings.solved[heading] if own is None else own)

    def flow(self, key: str, storm: int, heading: int) -> tuple[Floats, Floats]:
        """Of the "wind" or the "current": its velocity in plan, and its force on the modes."""
        speed, angle = self._speed_and_angle(key, storm, heading)
        forces = (each.force(speed, angle) for each in self._exposures[key])
        return speed * np.array([np.cos(angle), np.sin(angle)]), sum(
            forces, np.zeros(self.view.data.sizes["radiating_dof"])
        )

    def area_forces(self, key: str, storm: int, heading: int) -> Floats:
        """(areas, 2): along x and y."""
        speed, angle = self._speed_and_angle(key, storm, heading)
        return np.reshape([each.in_plan(speed, angle) for each in self._exposures[key]], (-1, 2))

    def _drag(self, storm: int, directions: Integers, gains: Floats, current: Floats) -> Drag | None:
        """The hull's own; or else that of the areas which it shows to the current."""
        data, modes = self.view.data, self.view.data.sizes["radiating_dof"]
        if self.spectra.drag and len(wet := np.flatnonzero(data.drag_body.values >= 0)):
            return Drag(
                data.drag_shape.values[wet, :modes],
                data.drag_load.values[wet, :modes] * data.drag_factor.values[wet, None],
                data.drag_direction.values[wet, :2] @ current,
                self._kept("drag", storm)[:, directions][..., wet] * np.sqrt(gains)[..., None],
            )
        if not (areas := self._exposures["current"]):
            return None
        rows = np.vstack([each.motion[:2] for each in areas])
        return Drag(rows, rows * np.concatenate([each.drag for each in areas])[:, None], np.tile(current, len(areas)))

    @cached_property
    def _of_one_storm(self) -> dict[tuple[str, int], Complexes]:
        return {}

    def _kept(self, name: str, storm: int) -> Complexes:
        kept = self._of_one_storm
        if (name, storm) not in kept:
            for key in [key for key in kept if key[1] != storm]:
                del kept[key]
            kept[name, storm] = self._flow_past_drag(storm) if name == "drag" else self.spectra.source(storm)(name)
        return kept[name, storm]

    def _flow_past_drag(self, storm: int) -> Complexes:
        """(frequencies, headings, elements)."""
        assert self.spectra.drag
        waves = self.spectra.drag[storm].by_heading
        real, imaginary = np.split(np.stack([waves.velocities(j) for j in range(len(self._travel))], axis=1), 2)
        return real + 1j * imaginary

    def _flexibility(self, storm: int, heading: int) -> Complexes | None:
        """With the drag of that sea."""
        if not self.moorings.dolphins:
            return None
        pushes = self.moorings.motion[self.moorings.of_dolphins].T
        free = self.view.stored("RAO" + PER_DRIVE)[:, : len(pushes)].mT
        if not self.spectra.drag:
            return free @ pushes
        damping = -1j * self.spectra.omega[:, None, None] * self.spectra.drag[storm].modal_damping(heading)
        return np.linalg.solve(np.eye(len(pushes)) + free @ damping, free @ pushes)

    @cached_property
    def to_the_middle(self) -> Complexes:
        """(frequencies, headings, 1): of the bodies that move. The slow force keeps step with the waves there."""
        return self.spectra.delay_to(self.view.data.corner_position.values.mean(axis=0))

    @cached_property
    def _to_each_body(self) -> Complexes:
        """(frequencies, headings, modes). Newman's approximation has the phase of the waves at the body, so a QTF must too."""
        delays = np.ones((*self.to_the_middle.shape[:2], self.view.data.sizes["radiating_dof"]), complex)
        for body, centre in zip(self.view.bodies, self.view.by_body("center_of_buoyancy"), strict=True):
            delays[..., body.rigid_modes] = self.spectra.delay_to(centre)
        return delays

    def _qtf(self, directions: Integers, weights: Floats) -> Complexes | None:
        """``weights`` are (frequencies, directions)."""
        if "difference_qtf" not in self.view.data:
            return None
        inside = np.isin(self.view.data.other_omega.values, self.spectra.omega)
        stored, factors = (
            self.view.data.difference_qtf.values,
            np.sqrt(weights)[..., None] * self._to_each_body[:, directions],
        )
        parts = (
            np.nan_to_num(stored[:, inside, j]) * each[:, None] * each.conj()
            for j, each in zip(directions, factors.swapaxes(0, 1), strict=True)
        )
        return sum(parts, np.zeros(1, complex))

    def storm(self, storm: int, heading: int) -> Storm:
        view, extremes = self.view, self.basis.extremes
        state, directions, weights, gains = self.sea(storm, heading)
        (wind, of_wind), (current, of_current) = (self.flow(key, storm, heading) for key in ("wind", "current"))
        drift = self.drift[:, directions] * gains[..., None]

        # Aranha's formula gives both the wave-drift damping, and what a current along the waves adds to their drift.
        whole = Drift(state, self.spectra.omega, drift, weights)
        per_speed, travel = whole.per_speed(view.water.gravity), weights @ self._travel[directions]
        peak = 2 * np.pi / state.period("tp")
        following = max(current @ travel, 0) * view.water.gravity * view.water.wavenumber(peak) / peak**2
        damping, raised = np.zeros((2, len(per_speed), len(per_speed)))
        for body in view.bodies:
            level = slice(body.first_mode, body.first_mode + 2)
            damping[level, level] = wave_drift_damping(per_speed[level], float(np.arctan2(travel[1], travel[0])))
            mean = whole.mean[level]
            gain = per_speed[level] @ mean / max(mean @ mean, 1e-200)
            raised[body.rigid_modes, body.rigid_modes] = 1 + following * np.clip(
                gain, 0, 10 * peak / view.water.gravity
            )
        qtf = self._qtf(directions, weights * gains)
        return Storm(
            state=state,
            weights=weights,
            motions=self._kept("RAO", storm)[:, directions]
            * self.to_the_middle[:, directions]
            * np.sqrt(gains)[..., None],
            drift=drift * raised.diagonal(),
            duration=extremes.duration or extremes.waves * state.period("tz"),
            risk=extremes.risk,
            steady_force=of_wind + of_current + self._stiffness @ view.data.rest_position.values,
            damping=damping,
            drag=self._drag(storm, directions, gains, current),
            wind_force=of_wind if self.basis.wind and self.basis.wind.gusts else None,
            wind_speed=float(np.linalg.norm(wind)),
            qtf=None if qtf is None else qtf * raised.diagonal(),
            qtf_omega=self.spectra.omega,
            flexibility=self._flexibility(storm, heading),
        )

    def thinned(self, storm: Storm) -> tuple[Moored, Storm]:
        """With every other frequency left out."""
        moored = self.moored
        kept = np.unique([*range(0, len(moored.omega), 2), len(moored.omega) - 1])
        drag = storm.drag
        if drag and drag.in_waves is not None:
            drag = replace(drag, in_waves=drag.in_waves[kept])
        return replace(
            moored, omega=moored.omega[kept], inertia=moored.inertia[kept], damping=moored.damping[kept]
        ), replace(
            storm,
            motions=storm.motions[kept],
            drift=storm.drift[kept],
            drag=drag,
            qtf=None if storm.qtf is None else storm.qtf[np.ix_(kept, kept)],
            qtf_omega=moored.omega[kept],
            flexibility=None if storm.flexibility is None else storm.flexibility[kept],
        )
