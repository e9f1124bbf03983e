"""Whether a floater as a whole is its own mirror image, so that some headings stand for others."""

import numpy as np
from scipy.spatial import KDTree

from megafloat.arrays import Floats, Integers
from megafloat.mesh.sampling import mirror_partners
from megafloat.response.body import Body
from megafloat.response.floater import Floater
from megafloat.response.joints import Joint
from megafloat.structure.girder import Girder
from megafloat.structure.masses import HAIR
from megafloat.structure.nodal import NodalStructure

_SAME = 1e-4
_ROUNDING = 1e-14


def mirror_planes(floater: Floater) -> str:
    """Of "x" and "y", those whose sign may change about the hull's middle."""
    body = None if floater.holds else floater.only_body  # its wind and current may come from any side
    return "".join(
        name
        for axis, name in enumerate("xy")
        if name not in floater.broken_planes and body and _is_mirrored(floater, body, axis)
    )


def _alike(first: Floats, second: Floats) -> bool:
    return bool(np.abs(first - second).max(initial=0) <= _SAME * np.abs(second).max(initial=0))


def _is_mirrored(floater: Floater, body: Body, axis: int) -> bool:
    hull, structure = body.hull, body.structure
    plane, flip = hull.panels.bounds[:, axis].mean(), np.where(np.arange(3) == axis, -1, 1)
    panels, surface = floater.hull.boundary(with_lid=False)
    partner = mirror_partners(panels.centroid, axis, plane)
    if partner is None or np.any(surface[partner] != surface):
        return False
    partner = partner[: len(hull.panels)]
    if any(abs(joint.point[axis] - plane) > _SAME * np.ptp(hull.panels.bounds) for joint in floater.joints):
        return False
    if not all(_joint_is_mirrored(joint, flip) for joint in floater.joints):
        return False

    # Each mode must be even or odd, and no matrix may couple the two kinds.
    sample = np.arange(0, len(partner), 1 + len(partner) // 200)
    shapes, images = (structure.displacement(hull.panels.centroid[rows]) for rows in (sample, partner[sample]))
    sizes = np.maximum(np.sum(shapes**2, axis=(0, 1)), 1e-300)
    parity = np.einsum("pkm,k,pkm->m", shapes, flip, images) / sizes
    if not _alike(np.abs(parity), np.ones(1)):
        return False
    signs, scale = np.outer(*[np.sign(parity)] * 2), np.outer(*[floater.inertia.diagonal() ** -0.5] * 2)
    matrices = [
        matrix * scale
        for matrix in (floater.inertia, floater.stiffness, floater.damping, floater.hydrostatic_stiffness)
    ]
    matrices.append(floater.allowed_motions @ floater.allowed_motions.T / scale)
    if floater.drag:
        if floater.drag.images(flip, hull.panels.bounds.mean(axis=0) * [1, 1, 0]) is None:
            return False
        of_matrix = ~floater.drag.directions.any(axis=1)
        matrices.append(floater.drag.loads[of_matrix].T @ floater.drag.shapes[of_matrix] * scale)
    return (
        orifice_images(floater, flip) is not None
        and all(_alike(signs * matrix, matrix) for matrix in matrices)
        and _air_is_mirrored(floater, axis, plane)
        and _stresses_are_mirrored(floater, body, axis, plane)
    )


def orifice_images(floater: Floater, flip: Floats) -> Integers | None:
    """Each one's mirror image, or None unless all have one."""
    if not floater.orifices:
        return np.empty(0, int)
    middles = floater.hull.chamber_limits.mean(axis=2) - floater.hull.panels.bounds.mean(axis=0)[:2]
    chamber = KDTree(middles).query(middles * flip[:2])[1]
    numbers = {(frozenset(each.chambers), each.area): k for k, each in enumerate(floater.orifices)}
    images = [
        numbers.get((frozenset(chamber[list(each.chambers)].tolist()), each.area), -1) for each in floater.orifices
    ]
    return np.array(images) if min(images) >= 0 and len(numbers) == len(images) else None


def _joint_is_mirrored(joint: Joint, flip: Floats) -> bool:
    """Each by itself, since it has its own load and limit, however soft it is beside the rest."""
    signs = np.concatenate([flip, -flip])
    for matrix in (joint.stiffness, joint.damping, joint.held.T @ joint.held):
        sizes = np.sqrt(np.abs(matrix.diagonal()))
        slack = _SAME * np.outer(sizes, sizes) + _ROUNDING * np.abs(matrix).max()
        if np.any(np.abs(np.outer(signs, signs) * matrix - matrix) > slack):
            return False
    even, odd = (joint.hot_spots[:, signs == sign].any(axis=1) for sign in (1, -1))
    return not np.any(even & odd)  # a stress that mixes the two kinds of load differs in the mirrored sea


def _air_is_mirrored(floater: Floater, axis: int, plane: float) -> bool:
    chambers = floater.hull.chambers
    if not chambers:
        return True
    partner = mirror_partners(floater.hull.chamber_limits.mean(axis=2), axis, plane)
    if partner is None:
        return False
    shared = floater.mean_pressure_map @ floater.mean_pressure_map.T
    sizes = np.array([(chamber.area, chamber.height, chamber.outflow) for chamber in chambers]).T
    return _alike(shared[np.ix_(partner, partner)], shared) and all(_alike(size[partner], size) for size in sizes)


def _stresses_are_mirrored(floater: Floater, body: Body, axis: int, plane: float) -> bool:
    """The modes do not show all that the stresses depend on."""
    structure, sections = body.prototype, body.sections
    x = floater.stations[0][1] if floater.stations else np.empty(0)
    plane -= body.shift[axis]
    if sections and axis == 0 and np.abs(x + x[::-1] - 2 * plane).max() > HAIR * np.ptp(x) / 2:
        return False
    if isinstance(structure, NodalStructure) and structure.stresses:
        return mirror_partners(structure.stresses.points, axis, plane) is not None
    if axis or not sections:
        return True
    masses = sections.inertia[2::6, 2]
    along = vars(structure.beam.at(x)).values() if isinstance(structure, Girder) else ()
    return all(_alike(values[::-1], values) for values in (masses, *along))
