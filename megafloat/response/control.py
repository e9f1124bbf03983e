"""Each body's control volume: the water between its hull and a box round it, and all that is fixed about it.

docs/second-order.md derives the forces. This file holds the places and the weights of their integrals.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from megafloat.arrays import Floats, Integers
from megafloat.errors import InputError
from megafloat.mesh.control_box import ControlBox, control_box, room_round
from megafloat.mesh.hull import Surface
from megafloat.mesh.shore import Level, at_level, edges_at, lay_level
from megafloat.mesh.surface_slopes import surface_slopes
from megafloat.response.body import Body
from megafloat.response.floater import Floater, Member
from megafloat.structure.rigid import rigid_displacement

_PANELS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class ControlVolume:
    member: Member
    box: ControlBox
    surface: Level
    bed: Level | None
    """Round a hull that stands on it."""

    @property
    def body(self) -> Body:
        return self.member.body

    @cached_property
    def node_groups(self) -> list[Floats]:
        """Where the potential is needed: on each face, on the free surface, and on the bed."""
        levels = [self.surface, self.bed] if self.bed else [self.surface]
        return [*(face.nodes for face in self.box.faces), *(level.readings for level in levels)]

    def rigid_modes(self, points: Floats) -> Floats:
        """w, (points, 3, 6)."""
        return rigid_displacement(points, self.body.structure.rotation_centre)

    @cached_property
    def face_weights(self) -> list[Floats]:
        """For each face, w dS times the sign of its normal, (3, points, 6)."""
        return [face.sign * self._weighed(face.points, face.weights) for face in self.box.faces]

    @cached_property
    def surface_weights(self) -> Floats:
        return self.level_weights(self.surface)

    def level_weights(self, level: Level) -> Floats:
        """w dA, (3, points, 6)."""
        return self._weighed(at_level(level.sheet.points, level.z), level.sheet.weights)

    def _weighed(self, points: Floats, weights: Floats) -> Floats:
        return np.ascontiguousarray(weights[:, None] * self.rigid_modes(points).transpose(1, 0, 2))

    @cached_property
    def cushion_weights(self) -> Floats:
        """w dA, (3, cushion panels, 6)."""
        panels = self.body.hull.panels[self.cushion_panels]
        return self._weighed(panels.centroid, panels.area)

    def _rise_and_shift(self, plan: Floats, directions: Floats) -> Floats:
        """(2, points, modes): the hull's rise at the waterline, and its level displacement times ``directions``."""
        if not len(plan):
            return np.empty((2, 0, len(self.body.structure.names)))
        u = self.body.structure.displacement(at_level(plan, 0.0))
        return np.stack([u[:, 2], np.einsum("pi,pim->pm", directions, u[:, :2])])

    @cached_property
    def motion_at_shore_points(self) -> Floats:
        return self._rise_and_shift(self.surface.sheet.shore_points, self.surface.sheet.shore_normals)

    @cached_property
    def motion_at_shore_nodes(self) -> Floats:
        return self._rise_and_shift(self.surface.shore[:, :2], self.surface.steps)

    @cached_property
    def hydrostatics(self) -> Floats:
        """(6, modes, modes): V ∇w_z·u2 − ∫ w_z (u2_z − u·∇u_z) dA over the waterplane, as a form in the motions.

        u2 = θ × (θ × r)/2 is the second-order displacement of the rigid rotation θ.
        """
        hull, structure = self.body.hull, self.body.structure
        form = np.zeros((6, len(structure.names), len(structure.names)))
        if self.body.fixed:
            return form
        # The closed hull's projection covers the waterplane once.
        panels = hull.closed[np.abs(hull.closed.normal[:, 2]) > 1e-9]
        step = 1e-3 * self.box.step
        for start in range(0, len(panels), _PANELS_AT_ONCE):
            part = panels[start : start + _PANELS_AT_ONCE]
            points = part.quadrature[0].reshape(-1, 3) * [1, 1, 0]
            weights = -(part.quadrature[1] * part.normal[:, 2:]).reshape(-1, 1) * self.rigid_modes(points)[:, 2]
            form[:, 3:6, 3:6] -= np.tensordot(weights.T, self.turning(points)[:, 2], axes=1)
            u = structure.displacement(points)
            for axis, shift in enumerate(step * np.eye(3)[:2]):
                rise = structure.displacement(points + shift)[:, 2] - structure.displacement(points - shift)[:, 2]
                form[2:5] += (weights.T[2:5, None] * u[:, axis].T) @ rise / (2 * step)
        shift_x, shift_y, _ = hull.volume * self.turning(hull.buoyancy_centre[None])[0]
        form[3, 3:6, 3:6] += shift_y
        form[4, 3:6, 3:6] -= shift_x
        return form

    def turning(self, points: Floats) -> Floats:
        """(points, 3, 3, 3): each component of u2, as a form in θ."""
        arms, unit = points - self.body.structure.rotation_centre, np.eye(3)
        return (np.einsum("ia,pb->piab", unit, arms) - np.einsum("pi,ab->piab", arms, unit)) / 2

    @cached_property
    def cushion_panels(self) -> Integers:
        """Among the body's own."""
        return np.flatnonzero(self.body.hull.is_cushion)

    @cached_property
    def cushion_slopes(self) -> list[sparse.csr_array]:
        return surface_slopes(self.body.hull.panels[self.cushion_panels])

    @cached_property
    def cushion_motion(self) -> Floats:
        """(3, cushion panels, modes): the displacement of the structure round the air."""
        centroids = self.body.hull.panels.centroid[self.cushion_panels]
        return np.ascontiguousarray(self.body.structure.displacement(centroids).transpose(1, 0, 2))

    @cached_property
    def wetted_panels(self) -> Integers:
        return np.flatnonzero(~self.body.hull.is_cushion)

    @cached_property
    def wetted_motion(self) -> Floats:
        """(3, wetted panels, modes)."""
        centroids = self.body.hull.panels.centroid[self.wetted_panels]
        return np.ascontiguousarray(self.body.structure.displacement(centroids).transpose(1, 0, 2))

    @cached_property
    def up_the_waterline(self) -> Floats:
        """(3, wetted panels): the length of each one's waterline, times the unit vector that points up it."""
        panels = self.body.hull.panels[self.wetted_panels]
        pieces, owners = edges_at(panels, 0.0)
        up = np.zeros((len(panels), 3))
        np.add.at(up, owners, np.cross(at_level(pieces[:, 1] - pieces[:, 0], 0.0), panels.normal[owners]))
        return up.T

    @cached_property
    def wetted_slopes(self) -> list[sparse.csr_array]:
        """A thin wall's field is a jump, so it is fitted apart from the hull's."""
        hull = self.body.hull
        is_thin = hull.surface[self.wetted_panels] == Surface.THIN
        parts = [surface_slopes(hull.panels[self.wetted_panels[own]]) for own in (~is_thin, is_thin) if own.any()]
        back = is_thin.argsort(kind="stable").argsort()
        return [sparse.csr_array(sparse.block_diag(each, "csr"))[back][:, back] for each in zip(*parts, strict=True)]


def control_volumes(floater: Floater) -> list[ControlVolume]:
    """Raises `InputError` where the bodies leave no room for them."""
    bodies = floater.bodies
    try:
        rooms = room_round([body.hull.panels for body in bodies], [body.name for body in bodies])
        return [_volume(member, room, floater.water.depth) for member, room in zip(floater.members, rooms, strict=True)]
    except InputError as error:
        raise InputError(f"output.second_order: {error}") from None


def _volume(member: Member, room: Floats, depth: float) -> ControlVolume:
    hull = member.body.hull
    box = control_box(hull.panels, room, depth, hull.standing)
    bed = lay_level(hull, box, hull.panels.bounds[0, 2]) if hull.standing else None
    return ControlVolume(member, box, lay_level(hull, box, 0.0), bed)
