"""The motions that are left without the highest modes. The change in a result then shows whether there are enough."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, orth

from megafloat.arrays import Floats, Mask
from megafloat.response.body import Member
from megafloat.response.joints import Joint
from megafloat.structure.base import Structure
from megafloat.structure.static_shapes import STATIC

_DEPENDENT = 1e-6


def highest_modes(structure: Structure) -> Mask:
    """Each family's top quarter, or at least two."""
    families = np.array(structure.families)
    highest = np.zeros(len(families), bool)
    for family in set(families) - {"", STATIC}:
        own = np.flatnonzero(families == family)
        highest[own[-max(2, len(own) // 4) :]] = True
    return highest


def lower_motions(members: Sequence[Member], joints: Sequence[Joint], motions: sparse.csr_array) -> Floats:
    """(modes, motions), of unit inertia: the lower modes, and the static shapes that a run with only those would have."""
    blocks = []
    for member in members:
        structure = member.body.structure
        is_static = np.array(structure.families) == STATIC
        beyond = highest_modes(structure) | is_static
        block = np.eye(len(beyond))[:, ~beyond]
        loads = [
            joint.directions @ motions[6 * k : 6 * k + 6, member.modes]
            for k, joint in enumerate(joints if is_static.any() else ())
            if joint.has_static_shapes and member.number in joint.bodies
        ]
        if loads:
            roots = np.sqrt(structure.stiffness.diagonal()[beyond])[:, None]
            strains = np.vstack(loads).T[beyond] / roots
            strains = orth(strains / np.maximum(np.linalg.norm(strains, axis=0), 1e-300), _DEPENDENT)
            block = np.hstack([block, np.eye(len(beyond))[:, beyond] @ (strains / roots)])
        blocks.append(block / np.sqrt(structure.inertia.diagonal() @ block**2))
    return block_diag(*blocks)
