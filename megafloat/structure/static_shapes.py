"""Static shapes: what the modes that are left out would give under the loads of the connectors.

Free modes have no shear or moment at their ends, so bodies that are joined through them alone come out far too stiff.
With the kept modes Φ, and a load F on each connector, the shapes span

    X = K⁻¹ (F − M Φ (Φᵀ M Φ)⁻¹ Φᵀ F).

They are made orthogonal in M and K, and then serve as further modes. These are the residual vectors of component mode
synthesis. A connector's static flexibility is then exact, however few the modes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from megafloat.arrays import Floats

STATIC = "Static"
"""Their family."""
_DEPENDENT = 1e-7
"""A combination of shapes of unit strain energy is dropped if it has less than this."""


@dataclass(frozen=True, eq=False)
class Attachment:
    """Where a connector loads a structure."""

    point: Floats
    directions: Floats
    """(loads, 6): the forces and moments that it can put there."""


def static_shapes(
    stiffness: Any, inertia: Any, solve: Callable[[Floats], Floats], modes: Floats, loads: Floats
) -> tuple[Floats, Floats]:
    """Their frequencies, rising, and the shapes with unit modal mass. ``solve`` applies K⁻¹, a little shifted."""
    momenta = inertia @ modes
    gram = modes.T @ momenta
    shapes = solve(loads - momenta @ np.linalg.solve(gram, modes.T @ loads))
    for _ in range(2):
        shapes = shapes - modes @ np.linalg.solve(gram, momenta.T @ shapes)
    energies = np.sum(shapes * (stiffness @ shapes), axis=0)
    shapes = shapes[:, energies > 0] / np.sqrt(energies[energies > 0])
    energies, turn = np.linalg.eigh(shapes.T @ (stiffness @ shapes))
    shapes = shapes @ (turn[:, energies > _DEPENDENT] / np.sqrt(energies[energies > _DEPENDENT]))
    masses, turn = np.linalg.eigh(shapes.T @ (inertia @ shapes))
    return masses[::-1] ** -0.5, shapes @ (turn / np.sqrt(masses))[:, ::-1]
