"""The quadratic force on a body, from the balance of momentum in its control volume.

With w a rigid mode in fixed axes, v and ζ the first-order velocity and elevation, and u the hull's displacement,

    F/ρ = ∫ (|v|² w·N/2 − (v·w)(v·N)) dS − (g/2) ∮ ζ² w·N dl           on the box, whose outward normal is N
        + ∫ w_z (|v|²/2 + ζ ζ_tt) dA                                    on the free surface inside it
        + g ∮ w_z ((ζ − u_z) u·m + s (ζ − u_z)²/2) dl                   on the waterline, of normal m and flare s
        + g × `ControlVolume.hydrostatics`
        − d/dt [∫ ζ v·w dA − ∫ (u·n) v·w dS]                            on the free surface, and on the hull

and the cushions add the terms of `_of_cushions`. The last line has no mean. No term squares a velocity on the hull,
where sharp edges make it infinite.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.mesh.hull import Surface
from megafloat.mesh.shore import Level, at_level
from megafloat.response.air import HEAT_CAPACITY_RATIO, compliance
from megafloat.response.control import ControlVolume
from megafloat.response.floater import Floater
from megafloat.sea.bound_waves import wavenumbers
from megafloat.sea.water import Water


@dataclass(frozen=True, eq=False)
class Waves:
    """The floater's first-order states in regular waves of unit amplitude, one to a column."""

    omega: Floats
    headings: Floats
    """In radians."""
    motions: Complexes
    air_pressures: Complexes
    control_potentials: Complexes
    """ψ less the incident wave's, at the nodes of one control volume after another."""
    cushion_elevations: Complexes
    """On every cushion panel."""
    hull_potentials: Complexes
    """ψ on every panel. It has no rows if all the states will be of one frequency."""


def incident_wave(water: Water, omega: Floats, headings: Floats, points: Floats) -> tuple[Complexes, Complexes]:
    """ψ0 (points, states), and its gradient (3, points, states)."""
    distinct, which = np.unique(omega, return_inverse=True)
    k, z = wavenumbers(water, distinct), points[:, 2:]
    scale = water.gravity / distinct**2 / (1 + np.exp(-2 * k * water.depth))
    upper, lower = scale * np.exp(k * z), scale * np.exp(-k * (z + 2 * water.depth))
    travel = k[which] * np.array([np.cos(headings), np.sin(headings)])
    phase = np.exp(1j * (points[:, :2] @ travel))
    psi = (upper + lower)[:, which] * phase
    return psi, np.stack([1j * travel[0] * psi, 1j * travel[1] * psi, (k * (upper - lower))[:, which] * phase])


def hull_velocity(volume: ControlVolume, waves: Waves) -> tuple[Complexes, Complexes]:
    """u·n times the area, and v, on the wetted panels. On a thin wall v is that on its front less that on its back."""
    hull, wetted = volume.body.hull, volume.wetted_panels
    shift = volume.body.normal_displacement[wetted] @ waves.motions[volume.member.modes]
    psi = waves.hull_potentials[volume.member.panels][wetted]
    normals = hull.panels.normal[wetted] * (hull.surface[wetted] != Surface.THIN)[:, None]
    gradient = np.stack([each @ psi for each in volume.wetted_slopes]) + normals.T[..., None] * shift
    return hull.panels.area[wetted, None] * shift, -1j * waves.omega * gradient


class QuadraticForce:
    """On one body. Each result is Q with the force Re Σ Σ a_i a_j* Q_ij exp(−i(ω_i − ω_j)t), and is Hermitian."""

    def __init__(
        self, floater: Floater, volumes: Sequence[ControlVolume], body: int, waves: Waves, pairs: bool
    ) -> None:
        """Without ``pairs`` it gives only the diagonal, (6, states), and with them (6, states, states)."""
        self._floater, self._water, self._waves, self._pairs = floater, floater.water, waves, pairs
        self.volume = volume = volumes[body]
        first = sum(len(group) for each in volumes[:body] for group in each.node_groups)
        ends = first + np.cumsum([0, *map(len, volume.node_groups)])
        self._groups = np.split(waves.control_potentials, ends)[1:-1]
        self._motions = waves.motions[volume.member.modes]
        self._nu = waves.omega**2 / self._water.gravity

    def total(self) -> Complexes:
        force = self._hermitian(self._steady_terms())
        if self._pairs and np.ptp(self._waves.omega):
            difference = np.subtract.outer(self._waves.omega, self._waves.omega)
            force = force + 1j * difference * self._hermitian(self._momenta())
        return self._water.density * force

    def _hermitian(self, terms: Iterator[Complexes]) -> Complexes:
        form = reduce(np.add, terms)
        return (form + form.mT.conj()) / 2 if self._pairs else form

    def _product(self, weights: Floats, a: Complexes, b: Complexes) -> Complexes:
        """The slow part of Σ weight · a b over the points, for each column of ``weights``."""
        if not self._pairs:
            return weights.T @ (a.real * b.real + a.imag * b.imag) / 2
        sums, other = np.zeros((weights.shape[1], a.shape[1], b.shape[1]), complex), b.conj()
        for k in np.flatnonzero(weights.any(axis=0)):
            sums[k] = (weights[:, k, None] * a).T @ other / 2
        return sums

    def _with_incident(self, points: Floats, psi: Complexes, gradient: Complexes) -> tuple[Complexes, Complexes]:
        """ζ = νψ and v = −iω∇ψ of the whole field, from the scattered one."""
        psi0, gradient0 = incident_wave(self._water, self._waves.omega, self._waves.headings, points)
        return self._nu * (psi + psi0), -1j * self._waves.omega * (gradient + gradient0)

    def _incident(self, points: Floats) -> Complexes:
        return incident_wave(self._water, self._waves.omega, self._waves.headings, points)[0]

    def _at_nodes(self, level: Level, readings: Complexes) -> Complexes:
        """The scattered ψ. On the shore it is that of the parabola with the slope ∂ψ/∂m = u·m + s (ζ − u_z)."""
        at_nodes, further = np.vsplit(readings.astype(complex), [len(level.sheet.nodes)])
        step = at_level(level.steps, 0.0)
        near = at_nodes[level.sheet.shore_nodes] + self._incident(level.shore + step)
        far = further + self._incident(level.shore + 2 * step)
        gain = np.zeros_like(near)
        if level is self.volume.surface:
            rise, shift = self.volume.motion_at_shore_nodes @ self._motions
            gain = shift + (level.node_flare * np.linalg.norm(step, axis=1))[:, None] * (self._nu * near - rise)
        at_nodes[level.sheet.shore_nodes] = (4 * near - far - 2 * gain) / 3 - self._incident(level.shore)
        return at_nodes

    def _on_level(self, level: Level, at_nodes: Complexes) -> tuple[Complexes, Complexes]:
        """ζ and v."""
        sheet, psi = level.sheet, level.sheet.value @ at_nodes
        gradient = np.stack([*(each @ at_nodes for each in sheet.slopes), (0 if level.z else self._nu) * psi])
        return self._with_incident(at_level(sheet.points, level.z), psi, gradient)

    @cached_property
    def _surface_nodes(self) -> Complexes:
        return self._at_nodes(self.volume.surface, self._groups[len(self.volume.box.faces)])

    @cached_property
    def _surface(self) -> tuple[Floats, Complexes, Complexes]:
        return self.volume.surface_weights, *self._on_level(self.volume.surface, self._surface_nodes)

    def _steady_terms(self) -> Iterator[Complexes]:
        yield from self._on_the_box()
        w, zeta, v = self._surface
        yield self._set_down(w[2], zeta, v)
        yield self._on_the_waterline()
        yield self._water.gravity * self._of_motions(self.volume.hydrostatics, self._motions)
        if len(self.volume.cushion_panels):
            yield from self._of_cushions()

    def _on_the_box(self) -> Iterator[Complexes]:
        volume = self.volume
        for face, w, at_nodes in zip(volume.box.faces, volume.face_weights, self._groups, strict=False):
            zeta, v = self._with_incident(face.points, *face.field(at_nodes.astype(complex)))
            across = face.axis
            yield -self._product(w[across] / 2, v[across], v[across])
            for along in {0, 1, 2} - {across}:
                yield self._product(w[across] / 2, v[along], v[along]) - self._product(w[along], v[along], v[across])
            if across < 2:
                along_top = w[across, face.top] / face.lines[1].weights[-1]
                yield -self._water.gravity / 2 * self._product(along_top, zeta[face.top], zeta[face.top])
        if volume.bed:
            _, v = self._on_level(volume.bed, self._at_nodes(volume.bed, self._groups[-1]))
            upward = volume.level_weights(volume.bed)[2]
            yield from (-self._product(upward / 2, each, each) for each in v[:2])

    def _set_down(self, weights: Floats, zeta: Complexes, v: Complexes) -> Complexes:
        """∫ (|v|²/2 + ζ ζ_tt) dA: g times the quadratic part of a free surface's fall. There v_z = ζ_t."""
        level = self._product(weights / 2, v[0], v[0]) + self._product(weights / 2, v[1], v[1])
        omega = self._waves.omega
        rates = np.outer(omega, omega) / 2 - omega**2 if self._pairs else -(omega**2) / 2
        return level + rates * self._product(weights, zeta, zeta)

    def _on_the_waterline(self) -> Complexes:
        volume, sheet = self.volume, self.volume.surface.sheet
        points = at_level(sheet.shore_points, 0.0)
        rise, shift = volume.motion_at_shore_points @ self._motions
        relative = self._nu * (sheet.shore_value @ self._surface_nodes + self._incident(points)) - rise
        weights = self._water.gravity * sheet.shore_weights[:, None] * volume.rigid_modes(points)[:, 2]
        return self._product(weights, relative, shift + volume.surface.point_flare[:, None] * relative / 2)

    def _of_motions(self, forms: Floats, motions: Complexes) -> Complexes:
        if self._pairs:
            return motions.T @ forms @ motions.conj() / 2
        return np.sum(motions * (forms @ motions.conj()), axis=1).real / 2

    @cached_property
    def _cushions(self) -> tuple[Floats, Complexes, Complexes, Complexes]:
        """The areas times w, ζ, ∇ζ and v. The potential follows from ρg′ζ = ρω²ψ − p."""
        volume, floater, waves = self.volume, self._floater, self._waves
        own = volume.member.panels.start + volume.cushion_panels
        zeta = waves.cushion_elevations[np.searchsorted(np.flatnonzero(floater.hull.is_cushion), own)]
        head = floater.air.loss_factor * zeta + floater.cover[own] @ waves.air_pressures / self._water.specific_weight
        slope = np.stack([each @ head for each in volume.cushion_slopes[:2]])
        v = -1j * waves.omega * np.concatenate([slope / self._nu, zeta[None]])
        return volume.cushion_weights, zeta, slope / floater.air.loss_factor, v

    def _of_cushions(self) -> Iterator[Complexes]:
        """The water that rises into the chambers displaces buoyancy, and squeezes their air until that pushes it back.

        Against the structure it rises by r = ζ2 − u2_z + u·∇ζ. Unless the chamber has a vent, the air's pressure is then

            p2 = (∫ r dA + (κ + 1) (C p)² / 2V0) / (C + A/ρg),    C = V0/κP0.
        """
        volume, floater, gravity = self.volume, self._floater, self._water.gravity
        w, zeta, slope, v = self._cushions
        hull, turn = volume.body.hull, self._motions[3:6]
        panels = hull.panels[volume.cushion_panels]
        *shifts, rise = volume.cushion_motion @ self._motions

        def risen(weights: Floats) -> Complexes:
            carried = sum(self._product(weights, *pair) for pair in zip(shifts, slope, strict=True))
            turned = self._of_motions(np.tensordot(weights.T, volume.turning(panels.centroid)[:, 2], axes=1), turn)
            return carried - turned - self._set_down(weights, zeta, v) / gravity

        levers = panels.area[:, None, None] * np.array([[0, 0, 0, 0, -1, 0], [0, 0, 0, 1, 0, 0]])  # ∇w_z
        yield from (-gravity * self._product(levers[:, axis], zeta - rise, shifts[axis]) for axis in range(2))

        shapes = 1 + floater.air.acoustic_modes
        linked = floater.pressure_map[volume.member.pressure_shapes][::shapes]
        cover = hull.cover[volume.cushion_panels] @ linked
        lift = floater.sealed[:, None] * (cover.T @ w[2])
        lift /= self._water.density * (floater.air_compliance + floater.surface_compliance)[:, None]
        yield risen(panels.area[:, None] * (cover @ lift) - gravity * w[2])
        softness = [
            compliance(each, floater.air, self._water) ** 2 / (each.area * each.height) for each in hull.chambers
        ]
        pressures = linked @ self._waves.air_pressures
        yield self._product((HEAT_CAPACITY_RATIO + 1) / 2 * np.c_[softness] * (linked @ lift), pressures, pressures)

    def _momenta(self) -> Iterator[Complexes]:
        """Of the water between the boundaries at rest and the moving ones, over ρ."""
        volume = self.volume
        layers = [self._surface]
        if len(volume.cushion_panels):
            w, zeta, _, v = self._cushions
            layers.append((w, zeta, v))
        if not volume.body.fixed:
            w = volume.rigid_modes(volume.body.hull.panels.centroid[volume.wetted_panels]).transpose(1, 0, 2)
            layers.append((-w, *hull_velocity(volume, self._waves)))
        for w, thickness, v in layers:
            yield from (self._product(w[axis], thickness, v[axis]) for axis in range(3))
