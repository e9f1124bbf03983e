"""The floater at rest: where it lies in still water, whether it is stable there, and what a steady push does to it.

At the given draft, weight and buoyancy leave a force f on each mode. With the structure's, the joints' and the
hydrostatic stiffness K, the position at rest q solves

    K q = f − M a.

The acceleration a lies in the motions that nothing resists, and takes the part of f that nothing can hold. Sealed
chambers start at their given drafts and keep that air. Vented ones keep their pressure. Linked chambers of unequal
drafts first come to one pressure.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag, null_space

from megafloat.arrays import Floats
from megafloat.mesh.hull import Surface
from megafloat.response.air import HEAT_CAPACITY_RATIO, compliance
from megafloat.response.body import Body
from megafloat.response.floater import Floater
from megafloat.response.moorings import mooring_section_loads
from megafloat.response.sections import levers

HEAVE = 2
DRIFT_MODES = (0, 1, 5)
"""Surge, sway and yaw."""
_UNRESISTED = 1e-11
"""A motion's stiffness is rounding if it is below this fraction of the largest, each for a unit of inertia."""
_STIFF = 1e4
"""In g over the floater's size. Beside a larger stiffness that fraction shrinks, so that soft moorings still count."""
FINEST_STIFFNESS = 1e-14
"""The least that it can be in double precision."""
NEUTRAL_GM = 1e-3
"""As a fraction of the draft. A stiffness that is negative by no more than such a GM gives is the mesh's rounding."""


@dataclass(frozen=True, eq=False)
class Steady:
    """The answer to steady forces, one to a column."""

    position: Floats
    acceleration: Floats
    """Each (modes, columns)."""
    joint_loads: Floats
    """(columns, joints, 6)."""


@dataclass(frozen=True, eq=False)
class Rest:
    floater: Floater

    def _rounding(self, largest: float) -> float:
        """The fraction of the ``largest`` stiffness below which a motion is unresisted."""
        stiff = _STIFF * self.floater.water.gravity / np.ptp(self.floater.hull.panels.bounds, axis=0).max()
        return max(FINEST_STIFFNESS, _UNRESISTED * stiff / max(largest, stiff))

    def _under(self, forces: Floats, moored: bool = False) -> Steady:
        """Unless it is ``moored``, the lines' forces are among the given ones, or are found apart."""
        floater, free = self.floater, self.floater.allowed_motions
        whole = floater.hydrostatic_stiffness + (floater.stiffness if moored else floater.unmoored_stiffness)
        position, acceleration = np.zeros((2, *forces.shape))
        if free.size:
            stiffness = free.T @ whole @ free
            rounding = self._rounding(float(np.linalg.norm(stiffness, 2)))
            unresisted = free @ null_space(stiffness, rounding)
            inertia = unresisted.T @ floater.inertia @ unresisted
            acceleration = unresisted @ np.linalg.pinv(inertia) @ unresisted.T @ forces
            forces = forces - floater.inertia @ acceleration
            position = free @ np.linalg.lstsq(stiffness, free.T @ forces, rcond=rounding)[0]
        return Steady(position, acceleration, floater.joint_loads(0.0, position, whole @ position - forces))

    def _section_loads(self, steady: Steady, on_strips: Floats) -> Floats:
        """(6, columns, stations). ``on_strips`` are the loads that caused it."""
        floater, sections = self.floater, self.floater.sections
        assert sections
        air = floater.pressure_map @ floater.static_pressure @ steady.position
        on_strips = on_strips + sections.strip_loads(0.0, steady.position, air)
        return sections.section_loads(on_strips + sections.inertia_loads(steady.acceleration), steady.joint_loads)

    @cached_property
    def _evening_out(self) -> Floats:
        """Each chamber's gain in pressure as linked ones come to the mean of theirs, weighed by their compliances."""
        floater, water = self.floater, self.floater.water
        chambers = floater.hull.chambers
        pressures = water.specific_weight * np.array([each.draft for each in chambers])
        weights = [compliance(each, floater.air, water) + each.area / water.specific_weight for each in chambers]
        groups = floater.mean_pressure_map @ floater.slow_groups
        shared = groups @ groups.T * weights
        return np.sum(shared * (pressures - pressures[:, None]), axis=1) / shared.sum(axis=1)

    @cached_property
    def _at_the_draft(self) -> list["_StillWater"]:
        floater = self.floater
        gains = np.kron(self._evening_out, np.eye(1, 1 + floater.air.acoustic_modes)[0])
        return [_StillWater(each.body, floater, gains[each.pressure_shapes]) for each in floater.members]

    @cached_property
    def _in_still_water(self) -> Steady:
        forces, moorings = np.concatenate([each.forces for each in self._at_the_draft]), self.floater.moorings
        return self._under((forces + moorings.force_at_rest if moorings else forces)[:, None], moored=True)

    @property
    def position(self) -> Floats:
        return self._in_still_water.position[:, 0]

    @property
    def joint_loads(self) -> Floats:
        """(joints, 6)."""
        return self._in_still_water.joint_loads[0]

    @property
    def section_loads(self) -> Floats:
        """(6, stations)."""
        on_strips = np.concatenate([each.strip_loads for each in self._at_the_draft if each.body.sections])
        loads = self._section_loads(self._in_still_water, on_strips[:, None])
        if (moorings := self.floater.moorings) and self.floater.sections:
            pulls = moorings.local_force_at_rest - moorings.local_stiffness_at_rest @ moorings.motion @ self.position
            loads += mooring_section_loads(moorings, self.floater.sections, pulls[:, None])
        return loads[:, 0]

    @property
    def unheld_weight(self) -> float:
        """The load that nothing holds, as a fraction of the weight: that of a submerged body which is too heavy, say."""
        floater, acceleration = self.floater, self._in_still_water.acceleration[:, 0]
        mass = sum(body.structure.mass for body in floater.bodies if not body.fixed)
        square = max(acceleration @ floater.inertia @ acceleration, 0)
        return float(np.sqrt(square / mass) / floater.water.gravity) if mass else 0.0

    def elevation_per_position(self, kind: str) -> Floats:
        """(gauges, modes), at a kind of gauge in the cushions: how far the water rises against the structure."""
        floater, gauges = self.floater, self.floater.gauges[kind]
        return -floater.cover[gauges.panels] @ floater.static_pressure / floater.water.specific_weight - gauges.rise

    def relative_elevation(self, kind: str) -> Floats:
        """The same, as it lies."""
        floater = self.floater
        of_links = floater.hull.cover[floater.gauges[kind].panels] @ self._evening_out
        return self.elevation_per_position(kind) @ self.position - of_links / floater.water.specific_weight

    @property
    def displacement_changes(self) -> Floats:
        """Of each body, as a fraction of its displacement at the given draft."""
        floater = self.floater
        of_links = np.concatenate([each.of_links for each in self._at_the_draft])
        buoyancy = (of_links - floater.hydrostatic_stiffness @ self.position) / floater.water.specific_weight
        return np.array([buoyancy[each.modes.start + HEAVE] / each.body.hull.volume for each in floater.members])

    @cached_property
    def _stability(self) -> tuple[float, str]:
        """A floater that stands a quick push may still capsize slowly, as its air takes the sea's temperature."""
        floater = self.floater
        value, unstable_mode = self._stability_with(floater.hydrostatic_stiffness)
        if unstable_mode or not floater.sealed.any():
            return value, unstable_mode
        of_air = -floater.swept_volume.T @ floater.pressure_at_rest(HEAT_CAPACITY_RATIO * floater.air_compliance)
        return self._stability_with(floater.restoring + of_air)

    def _stability_with(self, hydrostatic: Floats) -> tuple[float, str]:
        """`lowest_eigenvalue` and `unstable_mode`."""
        floater, free = self.floater, self.floater.allowed_motions
        if not free.size:
            return 0.0, ""
        inertia = free.T @ floater.inertia @ free
        stiffness = free.T @ (hydrostatic + floater.stiffness) @ free
        values, vectors = np.linalg.eig(np.linalg.pinv(inertia, hermitian=True) @ stiffness)
        value, largest = float(values.real.min()), np.abs(values).max()
        if abs(value) < self._rounding(largest) * largest:
            return 0.0, ""
        shape = free @ vectors[:, values.real.argmin()]
        energy = -(shape.conj() * (hydrostatic @ shape)).real
        member = next(each for each in floater.members if energy.argmax() < each.modes.stop)
        size = np.ptp(member.body.hull.panels.bounds, axis=0)
        neutral = floater.water.gravity * NEUTRAL_GM * size[2] / np.sort(size)[1] ** 2
        return value, floater.names[energy.argmax()] if value < -neutral else ""

    @property
    def lowest_eigenvalue(self) -> float:
        """Of K against M, in rad²/s², over every motion that the joints allow. A free surge makes it zero."""
        return self._stability[0]

    @property
    def unstable_mode(self) -> str:
        """The mode that weight and buoyancy drive most in a motion which would grow; or "" if there is none."""
        return self._stability[1]

    @cached_property
    def _unit_drifts(self) -> Floats:
        """(modes, drift modes). The waves push at the waterline, or at the top of a submerged body."""
        parts = []
        for body in self.floater.bodies:
            height = body.hull.panels.bounds[1, 2] - body.structure.rotation_centre[2]
            forces = np.eye(len(body.structure.names))[:, DRIFT_MODES]
            forces[:6, :2] = levers(np.array([0, 0, height]))[:, :2]
            parts.append(forces)
        return block_diag(*parts)

    @cached_property
    def per_drift(self) -> Steady:
        """Under a unit force on each body's `DRIFT_MODES`, spread like the mass."""
        return self._under(self._unit_drifts)

    @property
    def section_loads_per_drift(self) -> Floats:
        """(6, drift modes, stations)."""
        assert self.floater.sections
        return self._section_loads(self.per_drift, self.floater.sections.spread_like_mass(self._unit_drifts))

    @cached_property
    def per_mooring(self) -> Steady:
        """Under a unit of each of the moorings' local forces. The floater's inertia takes what nothing else holds."""
        assert self.floater.moorings
        return self._under(self.floater.moorings.motion.T)

    @property
    def section_loads_per_mooring(self) -> Floats:
        """(6, local, stations)."""
        moorings, sections = self.floater.moorings, self.floater.sections
        assert moorings
        assert sections
        direct = mooring_section_loads(moorings, sections, np.eye(len(moorings.motion)))
        return self._section_loads(self.per_mooring, np.zeros(1)) + direct


@dataclass(frozen=True, eq=False)
class _StillWater:
    """Weight, water and air on one body at its given draft."""

    body: Body
    floater: Floater
    gains: Floats
    """Of each pressure shape, from the chambers that it is linked to."""

    @property
    def of_links(self) -> Floats:
        """Their force on each mode."""
        return self.gains @ self.body.swept_volume

    @cached_property
    def _on_hull(self) -> Floats:
        hull = self.body.hull
        return -self.floater.water.specific_weight * hull.panels.centroid[:, 2] * (hull.surface == Surface.STEEL)

    @cached_property
    def _in_air(self) -> Floats:
        """Of each pressure shape. Only the uniform ones have any."""
        pressures = np.zeros(len(self.body.swept_volume))
        drafts = np.array([chamber.draft for chamber in self.body.hull.chambers])
        pressures[:: 1 + self.floater.air.acoustic_modes] = self.floater.water.specific_weight * drafts
        return pressures

    @cached_property
    def _of_pressures(self) -> Floats:
        body = self.body
        return self._in_air @ body.swept_volume - (self._on_hull * body.hull.panels.area) @ body.normal_displacement

    @cached_property
    def _buoyancy(self) -> Floats:
        """On the rigid modes, by Archimedes. One pressure for each panel would miss a little of its moments."""
        hull = self.body.hull
        rise = self.body.structure.displacement(hull.buoyancy_centre[None])[0, 2, :6]
        return self.floater.water.specific_weight * hull.volume * rise

    @property
    def forces(self) -> Floats:
        """On each mode. Whatever holds a fixed body takes its own."""
        inertia = self.body.structure.inertia
        if self.body.fixed:
            return np.zeros(len(inertia))
        lift = np.concatenate([self._buoyancy, self._of_pressures[6:]]) + self.of_links
        return lift - self.floater.water.gravity * inertia[HEAVE]

    @property
    def strip_loads(self) -> Floats:
        sections = self.body.sections
        assert sections
        loads = sections.water_pressure @ self._on_hull + sections.air_pressure @ (self._in_air + self.gains)
        loads += sections.spread @ (self._buoyancy - self._of_pressures[:6])
        return loads - self.floater.water.gravity * sections.inertia[:, HEAVE]
