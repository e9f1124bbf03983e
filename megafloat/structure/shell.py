"""The dry modes and modal stresses of a free structure of flat plates."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from megafloat.arrays import Floats
from megafloat.errors import InputError
from megafloat.structure.eigen import factorised
from megafloat.structure.mapping import NodalField
from megafloat.structure.nodal import NodalModes, NodalStructure
from megafloat.structure.plating import Plating
from megafloat.structure.rigid import RigidBody, rigid_displacement
from megafloat.structure.shell_element import Material, stiffness
from megafloat.structure.shell_section import beam_stresses
from megafloat.structure.shell_stresses import shell_stresses
from megafloat.structure.static_shapes import Attachment, static_shapes

EigenSolver = Callable[[sparse.sparray, Floats, Floats, int, float], tuple[Floats, Floats]]
_STATIC_SHIFT = 1e-2
"""Of the lowest ω². It makes a free structure's stiffness regular."""


def stiffness_matrix(plating: Plating, material: Material) -> sparse.csr_array:
    table = np.column_stack([plating.sides, plating.thickness, plating.bending_thickness])
    _, first, kind = np.unique(np.round(np.log(table), 11), axis=0, return_index=True, return_inverse=True)
    kinds, freedoms = (
        stiffness(table[first, :2], table[first, 2], table[first, 3], material),
        plating.degrees_of_freedom,
    )
    i, j = np.nonzero(np.abs(kinds).max(axis=0))
    places = freedoms.astype(np.int32)
    return sparse.csr_array((kinds[:, i, j][kind].ravel(), (places[:, i].ravel(), places[:, j].ravel())))


def shell_structure(
    plating: Plating,
    material: Material,
    per_area: Floats,
    count: int,
    damping: float,
    solve: EigenSolver,
    attachments: Sequence[Attachment] = (),
) -> NodalStructure:
    """``per_area`` is each element's mass, which is lumped at its nodes. ``count`` includes the rigid modes."""
    nodes, mass = plating.nodes, plating.lumped(per_area)
    if count > len(nodes):
        raise InputError(f"shell.modes: {len(nodes)} nodes cannot show {count} modes. Use a smaller element_size.")
    inertias = np.column_stack([mass, plating.lumped(per_area * plating.bending_thickness**2 / 12)]).repeat(3, axis=1)
    centre = mass @ nodes / mass.sum()
    rigid = np.concatenate([rigid_displacement(nodes, centre), np.tile(np.eye(6)[3:], (len(nodes), 1, 1))], axis=1)
    rigid = rigid.reshape(-1, 6)

    rigidity = material.youngs_modulus * np.mean(plating.bending_thickness**3) / 12
    shift = 400 * rigidity / per_area.mean() / np.ptp(nodes, axis=0).max() ** 4
    matrix = stiffness_matrix(plating, material)
    squares, shapes = solve(matrix, inertias.ravel(), rigid, count - 6, shift)
    if squares[0] < 1e-5 * shift:
        raise InputError("shell.plates: some can move without straining the rest. Join them along an edge.")
    if attachments:
        field = NodalField(nodes, plating.quads, rigid.reshape(-1, 6, 6))
        loads = np.hstack([field.matrix(each.point[None]).T @ each.directions.T for each in attachments])
        inertia = sparse.diags_array(inertias.ravel())
        inverse = factorised(matrix + squares[0] * _STATIC_SHIFT * inertia).solve
        frequencies, static = static_shapes(matrix, inertia, inverse, np.hstack([rigid, shapes]), loads)
        squares, shapes = np.append(squares, frequencies**2), np.hstack([shapes, static])
    motion = shapes.reshape(len(nodes), 6, -1)
    stresses = shell_stresses(plating, material, shapes)
    stresses = replace(stresses, as_a_beam=beam_stresses(plating, stresses.points, centre[2]))
    modes = NodalModes(nodes, plating.quads, motion, np.sqrt(squares), np.ones(len(squares)), stresses)
    body = RigidBody.with_inertia(rigid.T @ (inertias.reshape(-1, 1) * rigid), centre)
    return NodalStructure(body, modes, damping, inertias, len(squares) + 6 - count)
