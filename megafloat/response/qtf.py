"""The force of the second-order potential at the difference frequency μ, by reciprocity.

With Ψ the potential that a rigid mode radiates at μ while the cushions' air follows it, and p the bound wave's pressure,

    F = −∫ (p ∂Ψ/∂n − Ψ ∂p/∂n) dS − iρμ ∫ Ψ Q dS.

The first is the bound wave with its diffraction. Q is the flow through the hull's surface at rest that its first-order
motion causes at second order. With h = u·n, the rigid shift ξ and rotation θ, and t pointing up the hull,

    ∫ Ψ Q dS = −∫ h v·∇Ψ dS + ∮ Ψ h v·t dl + ½ d/dt [∫ (h u·∇Ψ + Ψ θ·(n × ξ)) dS − ∮ Ψ h u·t dl],

which has no second derivatives. The forcing over the free surface is left out.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.mesh.hull import Surface
from megafloat.response.control import ControlVolume
from megafloat.response.model import FloaterModel
from megafloat.response.motions import WaveResponse
from megafloat.response.quadratic import Waves, hull_velocity
from megafloat.response.second_order import hull_potentials, rigid_modes, summed
from megafloat.sea.bound_waves import bound_pressure, wavenumbers

_KNOTS = 10
"""The most frequencies that are solved only for Ψ."""
_CROWDING = 1.5
"""They lie closer at the low end, where slow motions resonate."""
_LOWEST = 0.01
"""None is solved below this fraction of the lowest wave frequency."""
_VALUES_AT_ONCE = 100_000
"""Pairs of frequencies times panels."""


def radiation_of(response: WaveResponse) -> Complexes:
    """(panels + cushion panels, rigid modes): Ψ, and then ∂Ψ/∂n = −ζ under the cushions."""
    model = response.model
    forcing = replace(model, requests=replace(model.requests, forced=tuple(rigid_modes(model.floater))))
    state = WaveResponse(forcing, response.hydrodynamics).forced
    elevations = summed(state, response.hydrodynamics.cushion_elevations)
    return np.vstack([hull_potentials(state), -elevations]).astype(np.complex64)


def extra_frequencies(omega: Floats) -> list[float]:
    """Those at which Ψ must be solved besides ``omega``, so that it can be interpolated at every difference."""
    exact = np.unique(np.subtract.outer(omega, omega))
    differences = np.unique([float(f"{max(each, _LOWEST * omega[0]):.4g}") for each in exact[exact > 0]])
    if len(differences) <= _KNOTS:
        return [each for each in differences.tolist() if np.abs(omega / each - 1).min() > 1e-3]
    knots = differences[-1] * np.linspace(0, 1, _KNOTS + 1) ** _CROWDING
    lacking = np.abs(np.subtract.outer(knots[1:], omega)).min(axis=1) > np.diff(knots) / 3
    return [float(f"{each:.3g}") for each in knots[1:][lacking]]


def _intervals(knots: Floats, mu: Floats) -> tuple[Integers, Floats]:
    """The knot below each difference, and the weight of the next. Beyond the knots Ψ is held constant."""
    place = np.interp(mu, knots, np.arange(len(knots)))
    below = place.astype(int)
    return below, place - below


@dataclass(frozen=True, eq=False)
class _MovingHull:
    """One body's first-order fields on its wetted panels, with the states as rows."""

    volume: ControlVolume
    swept: Complexes
    """h dS, (states, panels). A thin wall's is left out."""
    velocity: Complexes
    displacement: Complexes
    """Each (states, 3, panels)."""
    rigid: Complexes
    """(states, 6)."""

    @classmethod
    def of(cls, volume: ControlVolume, waves: Waves) -> "_MovingHull":
        swept, velocity = hull_velocity(volume, waves)
        swept = swept * (volume.body.hull.surface[volume.wetted_panels, None] != Surface.THIN)
        motions = waves.motions[volume.member.modes]
        fields = (np.moveaxis(each, -1, 0) for each in (swept, velocity, volume.wetted_motion @ motions))
        swept, velocity, displacement = (np.ascontiguousarray(each, np.complex64) for each in fields)
        return cls(volume, swept, velocity, displacement, motions[:6].T)

    def weights(self, psi: Complexes, normal_slope: Floats) -> tuple[Complexes, Complexes]:
        """From Ψ and ∂Ψ/∂n on the body's panels: ∇Ψ with the waterline's part, (3 × panels, modes), and ∫ Ψ n dS."""
        volume, wetted = self.volume, self.volume.wetted_panels
        panels, psi = volume.body.hull.panels[wetted], psi[wetted]
        gradient = (
            np.stack([each @ psi for each in volume.wetted_slopes]) + panels.normal.T[..., None] * normal_slope[wetted]
        )
        gradient -= (volume.up_the_waterline / panels.area)[..., None] * psi
        is_closed = volume.body.hull.surface[wetted] != Surface.THIN
        return gradient.reshape(-1, psi.shape[1]).astype(np.complex64), panels.vector_area.T * is_closed @ psi

    def flow(self, i: Integers, j: Integers, mu: Floats, weights: tuple[Complexes, Complexes]) -> Complexes:
        """∫ Ψ Q dS for these pairs of states, with the `weights` of some Ψ."""
        of_layer, of_turning = weights
        half_rate = (-0.5j * mu).astype(np.complex64)[:, None, None]
        carried_i = half_rate * self.displacement[i] - self.velocity[i]
        carried_j = half_rate * self.displacement[j].conj() - self.velocity[j].conj()
        layer = self.swept[i, None] * carried_j + carried_i * self.swept[j, None].conj()
        shift, turn = self.rigid[:, :3], self.rigid[:, 3:]
        turning = half_rate[:, 0] * (np.cross(shift[i], turn[j].conj()) + np.cross(shift[j].conj(), turn[i]))
        return (layer.reshape(len(i), -1) @ of_layer + turning @ of_turning) / 4


class PotentialForces:
    """Each result is (rigid modes, frequencies, frequencies), and Hermitian."""

    def __init__(self, model: FloaterModel, omega: Floats, radiations: Mapping[float, Complexes]) -> None:
        """``omega`` rises, and ``radiations`` are those of `radiation_of`."""
        self._model, self._floater, self._omega = model, model.floater, omega
        self._knots = np.array(sorted(radiations))
        self._radiations = [radiations[each] for each in self._knots]
        self._displacements = np.tile(model.floater.normal_displacement[:, rigid_modes(model.floater)], 2)
        i, j = np.tril_indices(len(omega), -1)
        self._pressure, self._kappa = np.zeros((2, len(omega), len(omega)))
        self._pressure[i, j], self._kappa[i, j] = bound_pressure(model.floater.water, omega[i], omega[j])

    def _bands(self) -> Iterator[tuple[Complexes, list[tuple[Integers, Integers, Floats]]]]:
        """For each two neighbouring knots: their radiations side by side, and the pairs i > j between them in batches."""
        i, j = np.tril_indices(len(self._omega), -1)
        below, weight = _intervals(self._knots, self._omega[i] - self._omega[j])
        for knot in np.unique(below):
            own = np.flatnonzero(below == knot)
            batches = min(len(own), 1 + len(own) * len(self._floater.hull.panels) // _VALUES_AT_ONCE)
            both = np.hstack([self._radiations[knot], self._radiations[min(knot + 1, len(self._knots) - 1)]])
            yield both, [(i[each], j[each], weight[each]) for each in np.array_split(own, batches)]

    def _empty(self) -> Complexes:
        return np.zeros((6 * len(self._floater.bodies), len(self._omega), len(self._omega)), complex)

    def of_bound_wave(self, heading: float) -> Complexes:
        """``heading`` is in radians."""
        floater, force = self._floater, self._empty()
        panels, depth = floater.hull.panels, floater.water.depth
        travel = np.array([np.cos(heading), np.sin(heading)])
        k = wavenumbers(floater.water, self._omega)
        phases = np.exp(1j * np.outer(k, panels.centroid[:, :2] @ travel)).astype(np.complex64)
        z = panels.centroid[:, 2].astype(np.float32)
        for both, batches in self._bands():
            psi, under_cushions = np.vsplit(both, [len(panels)])
            normal = self._displacements.astype(complex)
            normal[floater.hull.surface == Surface.THIN] = 0
            normal[floater.hull.is_cushion] = under_cushions
            along, up = panels.vector_area[:, :2] @ travel, panels.vector_area[:, 2]
            weights = (panels.area[:, None] * normal, 1j * along[:, None] * psi, up[:, None] * psi)
            of_value, of_run, of_rise = (each.astype(np.complex64) for each in weights)
            for i, j, weight in batches:
                kappa = self._kappa[i, j, None].astype(np.float32)
                upper, lower = np.exp(kappa * z), np.exp(-kappa * (z + np.float32(2 * depth)))
                phase = phases[i] * phases[j].conj()
                value, rise = (upper + lower) * phase, (upper - lower) * phase
                integral = kappa * (value @ of_run + rise @ of_rise) - value @ of_value
                scale = self._pressure[i, j] / (1 + np.exp(-2 * self._kappa[i, j] * depth))
                force[:, i, j] = scale * _between(integral, weight)
        return force + force.mT.conj()

    def of_motions(self, waves: Waves) -> Complexes:
        """``waves`` are of one heading, at every frequency."""
        force = self._empty()
        for volume in self._model.control_volumes:
            if volume.body.fixed:
                continue
            hull = _MovingHull.of(volume, waves)
            for both, batches in self._bands():
                weights = hull.weights(both[volume.member.panels], self._displacements[volume.member.panels])
                for i, j, weight in batches:
                    mu = self._omega[i] - self._omega[j]
                    force[:, i, j] -= (
                        1j * self._floater.water.density * mu * _between(hull.flow(i, j, mu, weights), weight)
                    )
        return force + force.mT.conj()


def _between(at_both_knots: Complexes, weight: Floats) -> Complexes:
    """(modes, pairs), from (pairs, 2 × modes)."""
    below, above = np.vsplit(at_both_knots.T, 2)
    return below + weight * (above - below)
