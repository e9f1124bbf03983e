"""A bound on the joints' resonances above the highest frequency Ω, where the response need not yet be rising.

At a natural frequency ω, a mode with the damping ratio ζ and the static response H adds the variance

    H² S(ω) π ω / 4ζ.

H is taken as the response's largest in the top quarter of the range, and falls from Ω to ω as the force on a wall of the
hull's draft d does: as (1 − e^−kd)/k. That on a bottom falls faster.

A free hull's elastic modes are not counted: the short waves' force on them largely cancels along the hull, so this would
overstate them many times.
"""

import numpy as np
from scipy.linalg import eig, orth

from megafloat.arrays import Floats
from megafloat.design.moments import Spectra
from megafloat.design.responses import Response, power
from megafloat.design.sea_limits import top_of_the_range
from megafloat.design.view import View

_DAMPING = 0.05
"""ζ. It is a choice: a mode that radiates less is also driven less."""
_AT_THE_END = 0.95
"""A resonance above this fraction of Ω has much of its peak beyond the range."""
_STIRRED = 1e-6
"""A motion counts if the waves give it this fraction of the largest."""
_HELD = 0.2
"""A mode is the joints' if they, or an added stiffness, hold this fraction of its potential energy."""


def natural_frequencies(view: View) -> Floats:
    """With the added mass at Ω, of the joints' modes. They are sought among the waves' motions, which obey the hinges."""
    data = view.data
    scale = data.inertia_matrix.values.diagonal() ** -0.5
    motions = data.RAO.values.reshape(-1, len(scale)) / scale
    if not motions.any():
        return np.empty(0)
    shapes = scale[:, None] * orth(np.vstack([motions.real, motions.imag]).T, _STIRRED)
    stiffness = data.hydrostatic_stiffness.values + data.structural_stiffness.values
    inertia = data.inertia_matrix.values + data.added_mass.values[-1]
    squares, vectors = eig(shapes.T @ stiffness @ shapes, shapes.T @ inertia @ shapes)
    modes = shapes @ vectors
    own = data.dry_frequency.values**2 / scale**2 if view.is_elastic else np.zeros(len(scale))
    of_joints, whole = (
        np.sum(modes.conj() * (matrix @ modes), axis=0).real
        for matrix in (data.structural_stiffness.values - np.diag(own), stiffness)
    )
    return np.sqrt(squares.real[np.isfinite(squares) & (squares.real > 0) & (of_joints > _HELD * whole)])


def _force_on_a_wall(view: View, omega: Floats) -> Floats:
    k, draft = omega**2 / float(view.data.g), -view.bounds[0, 2]
    return -np.expm1(-k * draft) / k


def resonances_beyond(spectra: Spectra, response: Response) -> list[Floats] | None:
    """What they could add to m0 and m2 in long-crested seas, (states, headings, places); or None if there are none."""
    top = spectra.omega[-1]
    natural = natural_frequencies(spectra.view)
    if not len(omega := natural[natural > _AT_THE_END * top].clip(top)):
        return None
    of_modes = np.array([state.density(omega) for state in spectra.systems]) * np.pi * omega / (4 * _DAMPING)
    near_the_top = top_of_the_range(spectra.omega)
    headings = range(len(spectra.headings.solved))
    squares = [power(response.transfer(j, slice(None))[near_the_top]).max(axis=0) for j in headings]
    fall = _force_on_a_wall(spectra.view, omega) / _force_on_a_wall(spectra.view, spectra.omega[-1:])
    return [np.multiply.outer(of_modes @ (fall**2 * omega**n), squares) for n in (0, 2)]
