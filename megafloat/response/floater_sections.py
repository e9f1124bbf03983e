"""The section loads of all the bodies that have them. Their strips and their stations lie body after body."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from megafloat.arrays import Complexes, Floats
from megafloat.response.body import Member, ranges
from megafloat.response.drag import Drag
from megafloat.response.joints import Joint
from megafloat.response.sections import SectionModel
from megafloat.response.stations import Stations


@dataclass(frozen=True, eq=False)
class BodySections:
    member: Member
    model: SectionModel
    rows: slice
    """Among the loads on all strips."""
    stations: Stations
    joints: list[int]
    signs: Floats
    """Of those joints' loads on this body."""


@dataclass(frozen=True, eq=False)
class FloaterSections:
    members: Sequence[Member]
    """All of the floater's."""
    joints: Sequence[Joint]

    @cached_property
    def bodies(self) -> list[BodySections]:
        models = [(each, each.body.sections) for each in self.members if each.body.sections]
        found = []
        for (member, model), rows in zip(models, ranges([model.strips.rows for _, model in models]), strict=True):
            own = [k for k, joint in enumerate(self.joints) if member.number in joint.bodies]
            points = np.reshape([self.joints[k].point for k in own], (-1, 3)) - member.body.shift
            signs = np.array([1.0 if self.joints[k].bodies[0] == member.number else -1.0 for k in own])
            found.append(BodySections(member, model, rows, Stations(model.strips, points), own, signs))
        return found

    @property
    def water_pressure(self) -> sparse.csr_array:
        """(loads, panels): the loads on the strips for one pascal on each panel."""
        panels = sparse.eye_array(self.members[-1].panels.stop, format="csr")
        blocks = [each.model.water_pressure @ panels[each.member.panels] for each in self.bodies]
        return sparse.csr_array(sparse.vstack(blocks))

    def strip_loads(self, omega: float, motions: Complexes, air: Complexes) -> Complexes:
        """As `SectionModel.strip_loads`. ``air`` is (chambers × shapes, states)."""
        return np.vstack(
            [
                each.model.strip_loads(omega, motions[each.member.modes], air[each.member.pressure_shapes])
                for each in self.bodies
            ]
        )

    def inertia_loads(self, accelerations: Floats) -> Floats:
        return np.vstack([-each.model.inertia @ accelerations[each.member.modes] for each in self.bodies])

    def spread_like_mass(self, forces: Floats) -> Floats:
        """The loads on the strips, from the ``forces`` (modes, states) on each body's rigid modes."""
        return np.vstack([each.model.spread @ forces[each.member.modes][:6] for each in self.bodies])

    def of_rigid_forces(self) -> Floats:
        """(2, 6, rigid modes, stations): of a unit force on each body's rigid modes, at its bow; and spread like its mass."""
        spread = [each.model.spread.reshape(-1, 6, 6) for each in self.bodies]
        at_the_bow = [np.pad(each.sum(axis=0)[None], ((len(each) - 1, 0), (0, 0), (0, 0))) for each in spread]
        no_joints = np.zeros((6, 0, 6))
        return np.array(
            [self.section_loads(np.vstack(each).reshape(-1, 6), no_joints) for each in (at_the_bow, spread)]
        )

    def of_drag(self, drag: Drag) -> Floats:
        """(6, elements, a body's own stations): under a unit of each element's force. That of a matrix is spread like the mass."""
        total = np.zeros((6, len(drag.factors), max(len(each.stations.x) for each in self.bodies)), np.float32)
        for each in self.bodies:
            own = np.flatnonzero(drag.bodies == each.member.number)
            if not len(own):
                continue
            has_no_place = ~drag.directions[own].any(axis=1)
            on_strips = each.model.strips.point_loads(drag.points[own] - each.member.body.shift, drag.directions[own])
            on_strips += each.model.spread @ drag.loads[own, each.member.modes].T[:6] * has_no_place
            loads = each.stations.section_loads(on_strips, np.zeros((len(own), len(each.joints), 6)))
            total[:, own, : loads.shape[2]] = loads
        return total

    def section_loads(self, on_strips: Complexes, joint_loads: Complexes) -> Complexes:
        """(6, states, stations), from the loads (strips × 6, states) on the strips and (states, joints, 6) at the joints.

        Those of the last joints, which are the moorings, may be left out.
        """
        if lacking := len(self.joints) - joint_loads.shape[1]:
            joint_loads = np.pad(joint_loads, ((0, 0), (0, lacking), (0, 0)))
        parts = [
            each.stations.section_loads(on_strips[each.rows], joint_loads[:, each.joints] * each.signs[:, None])
            for each in self.bodies
        ]
        return np.concatenate(parts, axis=2)
