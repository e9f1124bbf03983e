"""What follows from the motions at one frequency: pressures, loads, the water's surface and the mean forces."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.hydro.hydrodynamics import Hydrodynamics
from megafloat.response.body import ranges
from megafloat.response.cushions import head_of_a_pascal
from megafloat.response.drift import MeanFlux, mean_flux
from megafloat.response.floater import Floater
from megafloat.response.model import FloaterModel
from megafloat.response.moorings import mooring_section_loads


@dataclass(frozen=True, eq=False)
class State:
    """Several states of the floater, one to a column of each field. What follows from them has one to a row."""

    model: FloaterModel
    hydrodynamics: Hydrodynamics
    motions: Complexes
    air_pressures: Complexes
    waves: Floats
    """The amplitude of each heading's wave."""
    unbalanced: Complexes
    """The force on each mode that must come from outside."""
    truncated: bool = False
    """Whether the highest modes were held still to find it."""

    @property
    def floater(self) -> Floater:
        return self.model.floater

    @property
    def omega(self) -> float:
        return self.hydrodynamics.omega

    @cached_property
    def _amplitudes(self) -> Complexes:
        return np.vstack([self.motions, head_of_a_pascal(self.floater) * self.air_pressures, self.waves])

    def _summed(self, output: Complexes | None) -> Complexes:
        """Of one of the first stage's outputs."""
        assert output is not None
        return output @ self._amplitudes

    @cached_property
    def chamber_pressures(self) -> Complexes:
        return (self.floater.mean_pressure_map @ self.air_pressures).T

    def absorbed_power(self) -> Floats:
        """λ|p|²/2 in each chamber's vent."""
        outflow = np.array([chamber.outflow for chamber in self.floater.hull.chambers])
        return outflow * np.abs(self.chamber_pressures) ** 2 / 2

    def panel_pressures(self) -> Complexes:
        """ρω²ψ; on a thin wall, that on its front less that on its back."""
        return self._summed(self.hydrodynamics.panel_pressures).T

    @cached_property
    def joint_loads(self) -> Complexes:
        """(states, joints, 6)."""
        return self.floater.joint_loads(self.omega, self.motions, self.unbalanced, self.truncated)

    @cached_property
    def section_loads(self) -> Complexes:
        """(6, states, stations)."""
        sections = self.floater.sections
        assert sections
        on_strips = self._summed(self.hydrodynamics.strip_loads)
        on_strips += sections.strip_loads(self.omega, self.motions, self.floater.pressure_map @ self.air_pressures)
        loads = sections.section_loads(on_strips, self.joint_loads)
        if (moorings := self.floater.moorings) and moorings.lines:
            loads += mooring_section_loads(
                moorings, sections, -moorings.local_stiffness_at_rest @ moorings.motion @ self.motions
            )
        return loads

    def largest_section_loads(self) -> Floats:
        """(states, 6, bodies): the amplitudes. They are zero for a body that has none."""
        sizes = np.abs(self.section_loads)
        largest = np.zeros((sizes.shape[1], 6, len(self.floater.bodies)))
        stations = self.floater.stations
        for (member, _), own in zip(stations, ranges([len(x) for _, x in stations]), strict=True):
            largest[..., member.number] = sizes[..., own].max(axis=2).T
        return largest

    def vertical_displacement(self) -> Complexes:
        """Of the centre lines, (states, stations)."""
        pairs = zip(self.floater.stations, self.floater.centre_line_rise, strict=True)
        return np.vstack([rise @ self.motions[member.modes] for (member, _), rise in pairs]).T

    @cached_property
    def _cushion_elevations(self) -> Complexes:
        return self._summed(self.hydrodynamics.cushion_elevations)

    def relative_elevation(self, kind: str) -> Complexes:
        """At one kind of gauge: the rise of the water in the cushion, less the structure's."""
        gauges = self.floater.gauges[kind]
        rows = np.searchsorted(self.model.cushion_panels, gauges.panels)
        return (self._cushion_elevations[rows] - gauges.rise @ self.motions).T

    def side_elevation(self) -> Complexes:
        """Along the waterline: the rise of the sea, less the hull's."""
        gauges = self.model.side_gauges
        assert gauges
        sea = gauges.elevations(self._summed(self.hydrodynamics.side_heads), self.omega**2 / self.floater.water.gravity)
        return (sea - gauges.rise @ self.motions).T

    @cached_property
    def _elevations(self) -> Complexes:
        """At the field points: above each surface's own level at rest, and NaN on the wetted hull."""
        points = self.model.requests.points
        assert points
        heights = np.full((len(points.plan), self.motions.shape[1]), np.nan, complex)
        if (under := points.chamber >= 0).any():
            heights[under] = (points.from_cushions[:, self.model.cushion_panels] @ self._cushion_elevations)[under]
        if points.in_open.any():
            headings = np.radians(self.hydrodynamics.headings)
            wavenumbers = self.floater.water.wavenumber(self.omega) * np.array([np.cos(headings), np.sin(headings)])
            incident = np.exp(1j * points.plan[points.in_open] @ wavenumbers) @ self.waves
            heights[points.in_open] = incident + self._summed(self.hydrodynamics.open_elevations)
        return heights.T

    def probe_elevations(self) -> Complexes:
        assert self.model.requests.points
        return self._elevations[:, : len(self.model.requests.points.probes)]

    def grid_elevations(self) -> Complexes:
        """(states, y, x)."""
        points = self.model.requests.points
        assert points
        return self._elevations[:, len(points.probes) :].reshape(-1, len(points.y), len(points.x))

    @property
    def _middle(self) -> Floats:
        return self.floater.hull.panels.bounds.mean(axis=0)[:2]

    @cached_property
    def mean_flux(self) -> MeanFlux:
        """Of the states in waves."""
        headings = np.radians(self.hydrodynamics.headings)
        far_field = self._summed(self.hydrodynamics.far_field)
        return mean_flux(far_field, self.floater.water, self.omega, headings, self._middle)
