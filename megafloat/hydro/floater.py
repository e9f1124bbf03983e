"""The bodies, their air and their joints put together: everything that does not change with the frequency."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag, null_space

from megafloat.arrays import Complexes, Floats, Mask
from megafloat.hydro.air import Air, compliance, shared_air
from megafloat.hydro.body import Body
from megafloat.hydro.joints import Joint
from megafloat.hydro.sections import SectionModel
from megafloat.mesh.hull import Hull, join_hulls
from megafloat.mesh.topology import clearances
from megafloat.sea.water import Water


@dataclass(frozen=True, eq=False)
class Floater:
    """The modes, the panels and the chambers are those of the bodies, one body after another."""

    bodies: tuple[Body, ...]
    water: Water
    air: Air
    joints: tuple[Joint, ...] = ()

    @cached_property
    def hull(self) -> Hull:
        return join_hulls([body.hull for body in self.bodies])

    @cached_property
    def names(self) -> list[str]:
        return [f"{body.name}__{name}" if body.name else name for body in self.bodies for name in body.structure.names]

    @cached_property
    def touching(self) -> bool:
        """Whether two bodies have surfaces in the same place."""
        if len(self.bodies) == 1:
            return False
        gaps, widths = clearances(self.hull.panels, 4000)
        return bool(np.any(gaps < 1e-3 * widths))

    @property
    def sections(self) -> SectionModel | None:
        """Only a single body has section loads."""
        return self.bodies[0].sections

    @cached_property
    def linking(self) -> Floats:
        """(chambers, airs)."""
        return shared_air(self.hull.chambers)

    @cached_property
    def cover(self) -> Floats:
        """(panels, airs)."""
        return self.hull.cover @ self.linking

    def patterns(self) -> Floats:
        """(panels, modes + airs): u·n on the steel for each mode, then the share of each panel under each body of air."""
        return np.hstack([block_diag(*(body.normal_displacement for body in self.bodies)), self.cover])

    @cached_property
    def swept_volume(self) -> Floats:
        """(airs, modes)."""
        return self.linking.T @ block_diag(*(body.swept_volume for body in self.bodies))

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
    def constraints(self) -> Floats:
        """(constraints, modes): those of the joints in order, and then those of the fixed bodies."""
        fixed = np.concatenate([np.full(len(body.structure.names), body.fixed) for body in self.bodies])
        return np.vstack([*(joint.held @ joint.motion for joint in self.joints), np.eye(len(fixed))[fixed]])

    @cached_property
    def freedoms(self) -> Floats:
        """(modes, freedoms): the motions that the constraints allow, scaled to about unit inertia."""
        scale = 1 / np.sqrt(self.inertia.diagonal())
        rows = self.constraints * scale
        rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
        basis = null_space(rows, 1e-9) if len(rows) else np.eye(len(scale))
        return scale[:, None] * np.where(np.abs(basis) > 1e-14, basis, 0)

    @cached_property
    def air_compliance(self) -> Floats:
        return np.array([compliance(chamber, self.air, self.water) for chamber in self.hull.chambers]) @ self.linking

    @cached_property
    def outflow(self) -> Floats:
        return np.array([chamber.outflow for chamber in self.hull.chambers]) @ self.linking

    @property
    def sealed(self) -> Mask:
        """Whether each body of air keeps a pressure at rest."""
        return self.outflow == 0

    def give(self, omega: float) -> Complexes:
        """The volume that each body of air gives up for a pascal."""
        return self.air_compliance + 1j * self.outflow / omega

    @cached_property
    def surface_compliance(self) -> Floats:
        """The volume by which a pascal pushes the water surface down, at rest."""
        return self.hull.panels.area @ self.cover / self.water.specific_weight

    @cached_property
    def static_pressure(self) -> Floats:
        """(airs, modes). At rest, each cushion's air and water surface are two springs in series, unless it has a vent."""
        return -self.swept_volume * self.sealed[:, None] / (self.air_compliance + self.surface_compliance)[:, None]

    @cached_property
    def hydrostatic_stiffness(self) -> Floats:
        return self.restoring - self.swept_volume.T @ self.static_pressure

    @cached_property
    def metacentric_heights(self) -> Floats:
        """(bodies, 2): transverse and longitudinal, of each as a rigid body that is free to heave."""
        heights, start = [], 0
        for body in self.bodies:
            c = self.hydrostatic_stiffness[start:, start:]
            sinking = c[3:5, 2] * c[2, 3:5] / c[2, 2] if len(body.hull.lid) and c[2, 2] > 0 else 0
            heights.append((c.diagonal()[3:5] - sinking) / (self.water.specific_weight * body.hull.volume))
            start += len(body.structure.names)
        return np.array(heights)
