"""The hydroelastic equations of motion at one frequency.

With q the modes, p the air pressures and V = ∂V/∂q,

    (−ω² M − iω B + K + C) q = −ρω² ∫ ψ u·n dS + Vᵀ p.

The pressures are eliminated first, so the coefficients are those of the structure with its cushions free.
"""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.errors import SolverError
from megafloat.hydro.hydrodynamics import Hydrodynamics
from megafloat.response.coupling import CoupledCoefficients, coupled_coefficients
from megafloat.response.cushions import cushion_pressures, head_of_a_pascal
from megafloat.response.froude_krylov import froude_krylov_force
from megafloat.response.model import FloaterModel
from megafloat.response.state import State


class WaveResponse:
    """The second stage at one frequency."""

    def __init__(self, model: FloaterModel, hydrodynamics: Hydrodynamics) -> None:
        self.model = model
        self.hydrodynamics = hydrodynamics
        self.floater = floater = model.floater
        self.omega = omega = hydrodynamics.omega
        modes, radiations = len(floater.names), len(hydrodynamics.integrals)

        water_forces = floater.water.density * omega**2 * hydrodynamics.integrals
        of_modes, of_pressures, of_waves = np.hsplit(water_forces, [modes, radiations])
        driven = np.hstack([of_modes, of_waves])
        pressures = cushion_pressures(floater, omega, of_pressures[modes:], driven[modes:])
        self._pressures, self._of_flows = np.hsplit(pressures, [driven.shape[1]])
        through_air = floater.swept_volume.T - head_of_a_pascal(floater) * of_pressures[:modes]
        forces = through_air @ self._pressures - driven[:modes]

        self._through_air = through_air
        self.excitation = forces[:, modes:]
        """(modes, headings): the Froude-Krylov and the diffraction force together."""
        self._fluid = floater.restoring - forces[:, :modes]
        self._impedance = floater.stiffness - omega**2 * floater.inertia - 1j * omega * floater.damping + self._fluid

    @property
    def added_mass(self) -> Floats:
        return (self.floater.hydrostatic_stiffness - self._fluid.real) / self.omega**2

    @property
    def radiation_damping(self) -> Floats:
        return -self._fluid.imag / self.omega

    @property
    def froude_krylov_force(self) -> Complexes:
        """(headings, modes)."""
        return froude_krylov_force(self.floater, self.omega, np.radians(self.hydrodynamics.headings))

    @cached_property
    def afloat(self) -> State:
        """In the wave of each heading."""
        return self._state(self._motions(self.floater.allowed_motions, self.excitation), in_waves=True)

    @cached_property
    def truncation(self) -> State:
        """How that changes if the highest modes are left out."""
        fewer = self.floater.allowed_lower_motions
        return replace(
            self._state(self.afloat.motions - self._motions(fewer, self.excitation), in_waves=False), truncated=True
        )

    @cached_property
    def forced(self) -> State:
        """A unit of each mode that is to be oscillated in still water."""
        return self._state(np.eye(len(self.floater.names))[:, self.model.requests.forced], in_waves=False)

    @cached_property
    def per_drive(self) -> "WaveResponse":
        """With, as its `afloat`, the answer in still water to a unit force on each mode and a unit flow through each orifice."""
        modes = len(self.floater.names)
        forces = np.hstack([np.eye(modes), self._through_air @ self._of_flows])
        state = self._state(self._motions(self.floater.allowed_motions, forces), in_waves=False)
        driven = copy(self)
        pressures = state.air_pressures + np.pad(self._of_flows, ((0, 0), (modes, 0)))
        driven.afloat = replace(state, air_pressures=pressures, unbalanced=state.unbalanced - forces)
        return driven

    @cached_property
    def coupled(self) -> CoupledCoefficients:
        assert self.hydrodynamics.panel_forces is not None
        return coupled_coefficients(self.floater, self.omega, self.hydrodynamics.panel_forces)

    def _motions(self, allowed: Floats, forces: Complexes) -> Complexes:
        motions = allowed @ np.linalg.solve(allowed.T @ self._impedance @ allowed, allowed.T @ forces)
        if not np.isfinite(motions).all():
            raise SolverError(
                "The equations of motion gave values that are not finite. Check the mass and the stiffness."
            )
        return motions

    def _state(self, motions: Complexes, in_waves: bool) -> State:
        headings = self.excitation.shape[1]
        waves = np.eye(headings) if in_waves else np.zeros((headings, motions.shape[1]))
        pressures = self._pressures @ np.vstack([motions, waves])
        unbalanced = self._impedance @ motions - self.excitation @ waves
        return State(self.model, self.hydrodynamics, motions, pressures, waves, unbalanced)
