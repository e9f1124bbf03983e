"""The hydrostatic stiffness without the weight's part, for programs that add the weight themselves.

A steady upward force F, which acts at r from the point that a body turns about, has the stiffness

    C44 = C55 = F r_z,    C46 = −F r_x,    C56 = −F r_y

in axes that do not turn. The buoyancy and the weight each give one. The rest is the waterplane's and the air's, and only
that part moves to another point as a matrix does.
"""

import tomllib
from math import prod

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.view import View
from megafloat.results.exports.coefficients import Coefficients
from megafloat.results.hulls import stored_hulls
from megafloat.structure.rigid import cross_matrix


def volumes(view: View) -> list[float]:
    """Of each body: what its hull and its air displace."""
    return [hull.volume for hull in stored_hulls(view)]


def buoyancy_stiffness(view: View, stored: Coefficients, centres: Floats) -> Floats:
    """With the rigid modes turning about ``centres``. The terms of the elastic modes keep the weight's part."""
    buoyancies = view.water.specific_weight * np.array(volumes(view))
    of_buoyancy = view.by_body("center_of_buoyancy")
    before = _of_steady_forces(stored, buoyancies, of_buoyancy - stored.centres)
    shift = stored.shift_to(centres)
    waterplane = stored.hydrostatic_stiffness - _of_the_weight(view, stored, buoyancies) - before
    return shift.T @ waterplane @ shift + _of_steady_forces(stored, buoyancies, of_buoyancy - centres)


def _of_steady_forces(stored: Coefficients, forces: Floats, arms: Floats) -> Floats:
    stiffness = np.zeros_like(stored.inertia)
    for body, force, (x, y, z) in zip(stored.bodies, forces, arms, strict=True):
        k = body.first_mode
        stiffness[k + 3 : k + 5, k + 3 : k + 6] = force * np.array([[z, 0, -x], [0, z, -y]])
    return stiffness


def _of_the_weight(view: View, stored: Coefficients, buoyancies: Floats) -> Floats:
    """A body with section loads weighs what it displaces, and its rows are in axes that turn (`assemble_body`)."""
    tables, gravity = tomllib.loads(view.data.attrs["case"]), view.water.gravity
    of_mass, of_buoyancy = view.by_body("center_of_mass"), view.by_body("center_of_buoyancy")
    weights, turning = buoyancies.copy(), np.zeros_like(stored.inertia)
    bodies = [
        each for each in tables.get("bodies", [tables]) for _ in range(prod(each.get("repeat", {}).get("count", ())))
    ]
    loaded = {part.name for part in view.parts if part.has_section_loads}
    for number, (body, table) in enumerate(zip(stored.bodies, bodies, strict=True)):
        k, mass = body.first_mode, table.get("mass", {})
        if body.name in loaded:
            lever = buoyancies[number] * (of_buoyancy[number] - of_mass[number])
            turning[k + 3 : k + 6, k + 3 : k + 6] = cross_matrix(np.cross(lever, [0, 0, 1]))
        elif "inertia_matrix" not in mass:
            weights[number] = gravity * stored.inertia[k, k]
        elif "mass" in mass:
            weights[number] = gravity * mass["mass"]
    return _of_steady_forces(stored, -weights, of_mass - stored.centres) - turning
