"""Hinges, moorings and connectors. Each acts on the motion of one point, or on the difference between two bodies' there."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, null_space

from megafloat.arrays import Floats
from megafloat.response.body import Member

PIN_ARM = 1e-3
"""The lever that a hinge has of its own to carry a moment, as a fraction of the narrowest body's breadth."""
_REDUNDANT = 1e-10
"""Singular values below this fraction of the largest belong to reactions that balance each other."""


@dataclass(frozen=True, eq=False)
class Joint:
    name: str
    point: Floats
    bodies: tuple[int, ...]
    """Their numbers. Its load is that on the first, and the other takes the opposite. With one, it holds to the ground."""
    stiffness: Floats
    damping: Floats
    """Each (6, 6), for three displacements and three rotations."""
    held: Floats = field(default_factory=lambda: np.empty((0, 6)))
    """(constraints, 6): the combinations of the motion that must vanish. Each is of displacements or of rotations."""
    allowable_force: float = np.inf
    allowable_moment: float = np.inf
    hot_spots: Floats = field(default_factory=lambda: np.empty((0, 6)))
    """The stress at each, for a unit of each load."""
    has_static_shapes: bool = False
    """Whether the elastic bodies that it joins have them for its loads."""

    @property
    def directions(self) -> Floats:
        """(loads, 6): the components that its load can have."""
        return np.eye(6)[np.vstack([self.stiffness.T, self.damping.T, self.held]).any(axis=0)]


def hinge(name: str, point: Floats, bodies: tuple[int, ...], axis: Floats, stiffness: float, damping: float) -> Joint:
    """Free only to turn about ``axis``, against a spring and a damper."""
    turn = np.concatenate([np.zeros(3), axis / np.linalg.norm(axis)])
    held = block_diag(np.eye(3), null_space(axis[None]).T)
    return Joint(name, point, bodies, stiffness * np.outer(turn, turn), damping * np.outer(turn, turn), held)


def joint_motions(joints: Sequence[Joint], members: Sequence[Member]) -> sparse.csr_array:
    """(joints × 6, modes): the motion of each one's first body at its point, less that of its second."""
    motions = sparse.lil_array((6 * len(joints), members[-1].modes.stop))
    for k, joint in enumerate(joints):
        for number, sign in zip(joint.bodies, (1, -1), strict=False):
            member = members[number]
            motions[6 * k : 6 * k + 6, member.modes] = sign * member.body.structure.motion_at(joint.point)
    return motions.tocsr()


def by_joint(blocks: Sequence[Floats]) -> sparse.csr_array:
    """Down the diagonal."""
    return sparse.csr_array(sparse.block_diag(blocks)) if blocks else sparse.csr_array((0, 0))


def reaction_matrix(joints: Sequence[Joint], motions: sparse.csr_array, trials: Floats, arm: float) -> Floats:
    """(joints × 6, modes): the reactions of the hinges that supply a unit of force on each mode.

    Where hinges hold the same motion twice, equilibrium leaves the split open. It is then that of equal, very stiff
    pins, whose strain energy is least:

        Σ |F|² + |M|² / arm².

    With a short ``arm``, two hinges on one axis carry a moment as a pair of forces, as real pins do, and share the force
    along the axis evenly. The equations must hold for the ``trials`` (modes, motions), which have about unit inertia.
    """
    unit_reactions = by_joint([np.repeat([1, arm], 3)[:, None] * joint.held.T for joint in joints])
    return unit_reactions @ (np.linalg.pinv(trials.T @ (motions.T @ unit_reactions), _REDUNDANT) @ trials.T)
