"""The bodies, their air and their joints put together: everything that does not change with the frequency."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, null_space

from megafloat.arrays import Complexes, Floats, Mask
from megafloat.mesh.hull import Chamber, Hull, join_hulls
from megafloat.mesh.topology import clearances
from megafloat.response.air import Air, acoustic_frequencies, compliance, mean_squares, pressure_map
from megafloat.response.body import Body
from megafloat.response.gauges import Gauges, skirt_gauges, wet_deck_gauges
from megafloat.response.joints import PIN_ARM, Joint, reaction_matrix
from megafloat.response.sections import SectionModel
from megafloat.response.stations import Stations
from megafloat.response.walls import Walls, find_walls, has_idealised_walls
from megafloat.sea.water import Water
from megafloat.structure.masses import stations_over

_CONTACT_SAMPLES = 4000
_CONTACT_GAP = 1e-3
"""Surfaces touch if they are closer than this fraction of their panels' width."""


@dataclass(frozen=True, eq=False)
class Member:
    """A body, and where its own rows lie among the floater's."""

    body: Body
    modes: slice
    panels: slice
    pressure_shapes: slice


def _ranges(counts: list[int]) -> list[slice]:
    return [slice(*limits) for limits in pairwise(accumulate(counts, initial=0))]


@dataclass(frozen=True, eq=False)
class Floater:
    """The modes, the panels and the chambers are those of the bodies, one body after another.

    "Pressures" are the air's pressure degrees of freedom.
    """

    bodies: tuple[Body, ...]
    water: Water
    air: Air
    joints: tuple[Joint, ...] = ()

    @cached_property
    def members(self) -> list[Member]:
        modes = _ranges([len(body.structure.names) for body in self.bodies])
        panels = _ranges([len(body.hull.panels) for body in self.bodies])
        shapes = _ranges([len(body.swept_volume) for body in self.bodies])
        return [Member(*each) for each in zip(self.bodies, modes, panels, shapes, strict=True)]

    @cached_property
    def loaded(self) -> Member | None:
        """The body that has section loads or stresses. A case may have only one such."""
        having = (each for each in self.members if each.body.sections or each.body.structure.kind.has_dry_modes)
        return next(having, None)

    @property
    def sections(self) -> SectionModel | None:
        return self.loaded.body.sections if self.loaded else None

    @property
    def strip_weights(self) -> sparse.csr_array | None:
        """(loads, panels): the loads on the strips for one pascal on each panel."""
        if not (self.loaded and self.sections):
            return None
        own_panels = sparse.eye_array(len(self.hull.panels), format="csr")[self.loaded.panels]
        return sparse.csr_array(self.sections.water_pressure @ own_panels)

    @cached_property
    def _stations(self) -> Stations:
        assert self.sections
        return Stations(self.sections.strips, np.reshape([joint.point for joint in self.joints], (-1, 3)))

    @property
    def stations(self) -> Floats:
        """The x of the results along the hull. A pair lies about each change of section, caisson and joint."""
        return self._stations.x if self.sections else stations_over(tuple(self.hull.panels.bounds[:, 0]))

    def section_loads(self, on_strips: Complexes, joint_loads: Complexes) -> Complexes:
        """(6, states, stations), from the loads (strips × 6, states) on the strips and (states, joints, 6) at the joints."""
        return self._stations.section_loads(on_strips, joint_loads)

    @property
    def only_body(self) -> Body | None:
        """None where there are several."""
        body, *others = self.bodies
        return None if others else body

    @cached_property
    def hull(self) -> Hull:
        return join_hulls([body.hull for body in self.bodies])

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
    def highest_modes(self) -> Mask:
        """Those whose part in a result shows whether there are enough: a family's top quarter, or at least two."""
        highest = np.zeros(len(self.names), bool)
        for member in self.members:
            families = np.array(member.body.structure.families)
            for family in set(families) - {""}:
                own = member.modes.start + np.flatnonzero(families == family)
                highest[own[-max(2, len(own) // 4) :]] = True
        return highest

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
    def stiffness(self) -> Floats:
        """Of the structures and the joints."""
        own = block_diag(*(body.structure.stiffness for body in self.bodies))
        return own + sum(joint.motion.T @ joint.stiffness @ joint.motion for joint in self.joints)

    @cached_property
    def damping(self) -> Floats:
        own = block_diag(*(body.structure.damping for body in self.bodies))
        return own + sum(joint.motion.T @ joint.damping @ joint.motion for joint in self.joints)

    @cached_property
    def _fixed_modes(self) -> Mask:
        return np.concatenate([np.full(len(body.structure.names), body.fixed) for body in self.bodies])

    @cached_property
    def constraints(self) -> Floats:
        """(constraints, modes): those of the joints in order, and then those of the fixed bodies."""
        fixed = self._fixed_modes
        return np.vstack([*(joint.held @ joint.motion for joint in self.joints), np.eye(len(fixed))[fixed]])

    @cached_property
    def allowed_motions(self) -> Floats:
        """(modes, degrees of freedom): the motions that the constraints leave, scaled to about unit inertia."""
        scale = 1 / np.sqrt(self.inertia.diagonal())
        rows = self.constraints * scale
        rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
        basis = null_space(rows, 1e-9) if len(rows) else np.eye(len(scale))
        return scale[:, None] * np.where(np.abs(basis) > 1e-14, basis, 0)

    def _reaction_matrix(self, held_otherwise: Mask) -> Floats:
        breadth = min(np.sort(np.ptp(body.hull.panels.bounds, axis=0))[1] for body in self.bodies)
        weights = np.where(held_otherwise, 0, 1 / np.sqrt(self.inertia.diagonal()))
        return reaction_matrix(self.joints, weights, PIN_ARM * breadth)

    @cached_property
    def _reactions(self) -> Floats:
        return self._reaction_matrix(self._fixed_modes)

    @cached_property
    def _truncated_reactions(self) -> Floats:
        return self._reaction_matrix(self._fixed_modes | self.highest_modes)

    def joint_loads(
        self, omega: float, motions: Complexes, unbalanced: Complexes, truncated: bool = False
    ) -> Complexes:
        """(states, joints, 6): what each joint puts on its first body, about its point. At rest, ``omega`` is 0.

        ``motions`` and ``unbalanced`` are (modes, states). The second is the force that each mode's equation lacks, with
        the joints' springs and dampers already in it. With ``truncated``, the highest modes' equations need not hold.
        """
        loads = (self._truncated_reactions if truncated else self._reactions) @ unbalanced
        for k, joint in enumerate(self.joints):
            impedance = joint.stiffness - 1j * omega * joint.damping if omega else joint.stiffness
            loads[k] -= impedance @ joint.motion @ motions
        return loads.transpose(2, 0, 1)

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
    def neglected_acoustic_frequency(self) -> float:
        """The lowest of the acoustic modes that are left out."""
        count = self.air.acoustic_modes + 1
        return min((acoustic_frequencies(chamber, count)[-1] for chamber in self.hull.chambers), default=np.inf)

    @property
    def sealed(self) -> Mask:
        """Whether each pressure can last."""
        return (self.outflow == 0) & (self.acoustic_frequencies == 0)

    def compliance(self, omega: float) -> Complexes:
        """V0/κP0 · (1 − (ck/ω)²) + iλ/ω: the volume that the air gives up for a pascal, with the outflow λ."""
        return self.air_compliance * (1 - (self.acoustic_frequencies / omega) ** 2) + 1j * self.outflow / omega

    @cached_property
    def static_pressure(self) -> Floats:
        """(pressures, modes). At rest a cushion's air and water surface are two springs in series, unless it has a vent."""
        return -self.swept_volume * self.sealed[:, None] / (self.air_compliance + self.surface_compliance)[:, None]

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
