"""The bodies, their air and their joints put together: everything that does not change with the frequency."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, null_space

from megafloat.arrays import Complexes, Floats, Mask
from megafloat.mesh.hull import Chamber, Hull, join_hulls
from megafloat.mesh.topology import clearances, components
from megafloat.mooring.system import Moorings
from megafloat.response.air import Air, Orifice, acoustic_frequencies, compliance, mean_squares, pressure_map
from megafloat.response.body import Body, Member, ranges
from megafloat.response.drag import Drag
from megafloat.response.floater_sections import FloaterSections
from megafloat.response.gaps import Gaps, find_gaps
from megafloat.response.gauges import Gauges, skirt_gauges, wet_deck_gauges
from megafloat.response.joints import PIN_ARM, Joint, by_joint, joint_motions, reaction_matrix
from megafloat.response.moorings import Holds
from megafloat.response.truncation import highest_modes, lower_motions
from megafloat.response.walls import Walls, find_walls, has_idealised_walls
from megafloat.sea.water import Water
from megafloat.structure.masses import stations_over
from megafloat.structure.nodal import deck_height

_CONTACT_SAMPLES = 4000
_CONTACT_GAP = 1e-3
"""Surfaces touch if they are closer than this fraction of their panels' width."""


@dataclass(frozen=True, eq=False)
class Floater:
    """The modes, the panels and the chambers are those of the bodies, one body after another.

    "Pressures" are the air's pressure degrees of freedom.
    """

    bodies: tuple[Body, ...]
    water: Water
    air: Air
    joints: tuple[Joint, ...] = ()
    lidded: Hull | None = None
    """All the hulls with the damping lid between them, if there is one."""
    drag: Drag | None = None
    orifices: tuple[Orifice, ...] = ()
    broken_planes: str = ""
    """Of "x" and "y", the mirror planes that its seas lack."""
    holds: Holds | None = None

    @cached_property
    def members(self) -> list[Member]:
        modes = ranges([len(body.structure.names) for body in self.bodies])
        panels = ranges([len(body.hull.panels) for body in self.bodies])
        shapes = ranges([len(body.swept_volume) for body in self.bodies])
        return [Member(*each) for each in zip(self.bodies, modes, panels, shapes, range(len(modes)), strict=True)]

    @cached_property
    def moorings(self) -> Moorings | None:
        return self.holds.on_modes(self.members) if self.holds else None

    @cached_property
    def sections(self) -> FloaterSections | None:
        joints = (*self.joints, *(self.holds.as_joints if self.holds else ()))
        return FloaterSections(self.members, joints) if any(body.sections for body in self.bodies) else None

    @property
    def strip_weights(self) -> sparse.csr_array | None:
        """(loads, panels): the loads on the strips for one pascal on each panel."""
        return self.sections.water_pressure if self.sections else None

    @cached_property
    def stations(self) -> list[tuple[Member, Floats]]:
        """The bodies that have results along their length, each with the x of those in its own axes.

        They are those with section loads, or else the elastic ones. A pair of stations lies about each change of
        section, caisson and joint.
        """
        if self.sections:
            return [(each.member, each.stations.x) for each in self.sections.bodies]
        elastic = [each for each in self.members if each.body.structure.kind.has_dry_modes]
        return [(each, stations_over(each.body.hull.panels.bounds[:, 0] - each.body.shift[0])) for each in elastic]

    @cached_property
    def centre_lines(self) -> list[Floats]:
        """For each of those bodies, a point on its centre line at each station."""
        lines = []
        for member, x in self.stations:
            body = member.body
            middle = body.hull.panels.bounds[:, 1].mean()
            lines.append(np.column_stack(np.broadcast_arrays(x + body.shift[0], middle, deck_height(body.prototype))))
        return lines

    @cached_property
    def centre_line_rise(self) -> list[Floats]:
        """Likewise, (stations, the body's own modes)."""
        pairs = zip(self.stations, self.centre_lines, strict=True)
        return [member.body.structure.displacement(line)[:, 2] for (member, _), line in pairs]

    @property
    def only_body(self) -> Body | None:
        """None where there are several."""
        body, *others = self.bodies
        return None if others else body

    @cached_property
    def hull(self) -> Hull:
        return self.lidded or join_hulls([body.hull for body in self.bodies])

    @cached_property
    def names(self) -> list[str]:
        return [f"{body.name}__{name}" if body.name else name for body in self.bodies for name in body.structure.names]

    @cached_property
    def touching(self) -> bool:
        """Whether two bodies have surfaces in the same place."""
        if self.only_body:
            return False
        gaps, widths = clearances(self.hull.panels, _CONTACT_SAMPLES)
        return bool(np.any(gaps < _CONTACT_GAP * widths))

    @cached_property
    def gaps(self) -> Gaps | None:
        return find_gaps(self.members)

    @cached_property
    def highest_modes(self) -> Mask:
        """Those whose part in a result shows whether there are enough."""
        return np.concatenate([highest_modes(body.structure) for body in self.bodies])

    @cached_property
    def pressure_map(self) -> Floats:
        """(chambers × shapes, pressures)."""
        return pressure_map(self.hull.chambers, self.air)

    @property
    def mean_pressure_map(self) -> Floats:
        """(chambers, pressures)."""
        return self.pressure_map[:: 1 + self.air.acoustic_modes]

    @cached_property
    def cover(self) -> Floats:
        """(panels, pressures): the mean of each over each panel."""
        return sparse.block_diag([body.cover for body in self.bodies], "csr") @ self.pressure_map

    @cached_property
    def normal_displacement(self) -> Floats:
        """(panels, modes)."""
        if self.only_body:  # with no copy, since it is the largest array of all
            return self.only_body.normal_displacement
        return block_diag(*(body.normal_displacement for body in self.bodies))

    @cached_property
    def _walls(self) -> list[Walls]:
        return [find_walls(body.hull) for body in self.bodies]

    @property
    def has_idealised_walls(self) -> bool:
        """Whether some chambers are parted by a wall that ends at the water. It is taken as tight, and has no gauge."""
        return any(has_idealised_walls(body.hull, walls) for body, walls in zip(self.bodies, self._walls, strict=True))

    @cached_property
    def gauges(self) -> dict[str, Gauges]:
        """By the name of their results. A kind that has none is left out."""
        found = {}
        for name, place in (("skirt", skirt_gauges), ("wet_deck", wet_deck_gauges)) if self.hull.chambers else ():
            parts = [
                place(body.hull, body.structure, walls) for body, walls in zip(self.bodies, self._walls, strict=True)
            ]
            found[name] = Gauges(
                np.concatenate([m.panels.start + part.panels for m, part in zip(self.members, parts, strict=True)]),
                np.vstack([part.points for part in parts]),
                np.concatenate([part.clearance for part in parts]),
                block_diag(*(part.rise for part in parts)),
            )
        return {name: gauges for name, gauges in found.items() if len(gauges.panels)}

    @cached_property
    def swept_volume(self) -> Floats:
        """∂V/∂q, (pressures, modes)."""
        return self.pressure_map.T @ block_diag(*(body.swept_volume for body in self.bodies))

    @cached_property
    def restoring(self) -> Floats:
        return block_diag(*(body.restoring for body in self.bodies))

    @cached_property
    def inertia(self) -> Floats:
        return block_diag(*(body.structure.inertia for body in self.bodies))

    @cached_property
    def joint_motions(self) -> sparse.csr_array:
        """(joints × 6, modes)."""
        return joint_motions(self.joints, self.members)

    @cached_property
    def _joint_stiffness(self) -> sparse.csr_array:
        return by_joint([joint.stiffness for joint in self.joints]) @ self.joint_motions

    @cached_property
    def _joint_damping(self) -> sparse.csr_array:
        return by_joint([joint.damping for joint in self.joints]) @ self.joint_motions

    @cached_property
    def unmoored_stiffness(self) -> Floats:
        """Of the structures and the joints."""
        own = block_diag(*(body.structure.stiffness for body in self.bodies))
        return own + (self.joint_motions.T @ self._joint_stiffness).toarray()

    @cached_property
    def stiffness(self) -> Floats:
        """With the lines' at rest. Fenders have none there."""
        return self.unmoored_stiffness + self.moorings.stiffness_at_rest if self.moorings else self.unmoored_stiffness

    @cached_property
    def damping(self) -> Floats:
        own = block_diag(*(body.structure.damping for body in self.bodies))
        return own + (self.joint_motions.T @ self._joint_damping).toarray()

    @cached_property
    def _fixed_modes(self) -> Mask:
        return np.concatenate([np.full(len(body.structure.names), body.fixed) for body in self.bodies])

    @cached_property
    def constraints(self) -> Floats:
        """(constraints, modes): those of the joints in order, and then those of the fixed bodies."""
        fixed = self._fixed_modes
        of_hinges = by_joint([joint.held for joint in self.joints]) @ self.joint_motions
        return np.vstack([of_hinges.toarray(), np.eye(len(fixed))[fixed]])

    @cached_property
    def _all_motions(self) -> Floats:
        return np.diag(self.inertia.diagonal() ** -0.5)[:, ~self._fixed_modes]

    @cached_property
    def _lower_motions(self) -> Floats:
        motions = lower_motions(self.members, self.joints, self.joint_motions)
        return motions[:, ~motions[self._fixed_modes].any(axis=0)]

    @property
    def _has_hinges(self) -> bool:
        return any(len(joint.held) for joint in self.joints)

    def _allowed(self, motions: Floats) -> Floats:
        if not (self._has_hinges and motions.size):
            return motions
        rows = self.constraints @ motions
        basis = null_space(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300), 1e-9)
        return motions @ np.where(np.abs(basis) > 1e-14, basis, 0)

    @cached_property
    def allowed_motions(self) -> Floats:
        """(modes, degrees of freedom): the motions that the constraints leave, scaled to about unit inertia."""
        return self._allowed(self._all_motions)

    @cached_property
    def allowed_lower_motions(self) -> Floats:
        """The same without the highest modes."""
        return self._allowed(self._lower_motions)

    def _reaction_matrix(self, trials: Floats) -> Floats:
        breadth = min(np.sort(np.ptp(body.hull.panels.bounds, axis=0))[1] for body in self.bodies)
        return reaction_matrix(self.joints, self.joint_motions, trials, PIN_ARM * breadth)

    @cached_property
    def _reactions(self) -> Floats:
        return self._reaction_matrix(self._all_motions)

    @cached_property
    def _truncated_reactions(self) -> Floats:
        return self._reaction_matrix(self._lower_motions)

    def joint_loads(
        self, omega: float, motions: Complexes, unbalanced: Complexes, truncated: bool = False
    ) -> Complexes:
        """(states, joints, 6): what each joint puts on its first body, about its point. At rest, ``omega`` is 0.

        ``motions`` and ``unbalanced`` are (modes, states). The second is the force that each mode's equation lacks, with
        the joints' springs and dampers already in it. With ``truncated``, the highest modes' equations need not hold.
        """
        loads = -(self._joint_stiffness @ motions)
        if omega:
            loads = loads + 1j * omega * (self._joint_damping @ motions)
        if self._has_hinges:
            loads = loads + (self._truncated_reactions if truncated else self._reactions) @ unbalanced
        return loads.T.reshape(motions.shape[1], len(self.joints), 6)

    def _for_each_pressure(self, size: Callable[[Chamber], float]) -> Floats:
        """A size that goes with the chambers' area, weighed by the square of each shape."""
        count = self.air.acoustic_modes
        sizes = [size(chamber) * mean_squares(chamber, count) for chamber in self.hull.chambers]
        return np.ravel(sizes) @ self.pressure_map

    @cached_property
    def air_compliance(self) -> Floats:
        return self._for_each_pressure(lambda chamber: compliance(chamber, self.air, self.water))

    @cached_property
    def surface_compliance(self) -> Floats:
        """The volume by which a pascal pushes the water surface down, at rest."""
        return self._for_each_pressure(lambda chamber: chamber.area / self.water.specific_weight)

    @cached_property
    def outflow(self) -> Floats:
        return np.array([chamber.outflow for chamber in self.hull.chambers]) @ self.mean_pressure_map

    @cached_property
    def acoustic_frequencies(self) -> Floats:
        """ck, which is zero for a uniform pressure."""
        frequencies = [acoustic_frequencies(chamber, self.air.acoustic_modes) for chamber in self.hull.chambers]
        return np.ravel(frequencies) @ self.pressure_map

    @property
    def has_drag(self) -> bool:
        return bool(self.drag or self.orifices)

    @cached_property
    def orifice_chambers(self) -> Floats:
        """(orifices, chambers): 1 on its first side and −1 on its other."""
        signs = np.zeros((len(self.orifices), len(self.hull.chambers)))
        for row, orifice in zip(signs, self.orifices, strict=True):
            row[list(orifice.chambers)] = (1, -1)[: len(orifice.chambers)]
        return signs

    @cached_property
    def slow_groups(self) -> Floats:
        """(pressures, groups): those that orifices bring to one pressure, given time."""
        count = self.pressure_map.shape[1]
        own = self.mean_pressure_map.argmax(axis=1) if count else np.empty(0, int)
        pairs = np.reshape([own[list(each.chambers)] for each in self.orifices if len(each.chambers) > 1], (-1, 2))
        labels = components(count, *pairs.astype(int).T) if count else own
        return np.eye(len(set(labels)))[labels]

    @cached_property
    def sealed(self) -> Mask:
        """Whether each pressure can last."""
        vents = self.orifice_chambers[self.orifice_chambers.sum(axis=1) > 0].sum(axis=0) @ self.mean_pressure_map
        return (self.slow_groups @ self.slow_groups.T @ (self.outflow + vents) == 0) & (self.acoustic_frequencies == 0)

    def pressure_at_rest(self, air_compliance: Floats) -> Floats:
        """(pressures, modes). A cushion's air and water surface are two springs in series, unless it has a vent."""
        shared = self.slow_groups @ self.slow_groups.T
        return (
            -(shared @ self.swept_volume)
            * (self.sealed / (shared @ (air_compliance + self.surface_compliance)))[:, None]
        )

    def compliance(self, omega: float) -> Complexes:
        """V0/κP0 · (1 − (ck/ω)²) + iλ/ω: the volume that the air gives up for a pascal, with the outflow λ."""
        return self.air_compliance * (1 - (self.acoustic_frequencies / omega) ** 2) + 1j * self.outflow / omega

    @cached_property
    def static_pressure(self) -> Floats:
        return self.pressure_at_rest(self.air_compliance)

    @cached_property
    def hydrostatic_stiffness(self) -> Floats:
        return self.restoring - self.swept_volume.T @ self.static_pressure

    @cached_property
    def metacentric_heights(self) -> Floats:
        """(bodies, 2): transverse and longitudinal, of each as a rigid body that is free to heave."""
        heights = []
        for member in self.members:
            hull = member.body.hull
            c = self.hydrostatic_stiffness[member.modes, member.modes]
            sinking = c[3:5, 2] * c[2, 3:5] / c[2, 2] if len(hull.lid) and c[2, 2] > 0 else 0
            heights.append((c.diagonal()[3:5] - sinking) / (self.water.specific_weight * hull.volume))
        return np.array(heights)
