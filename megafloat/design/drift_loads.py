"""The steady and the slowly varying drift force in a sea, and what they do to a floater that joints hold.

Forces are (states, headings, drift modes): the surge, sway and yaw of each body in turn.
"""

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.means import storm_means
from megafloat.design.moments import Spectra
from megafloat.design.responses import Response
from megafloat.design.storms import energy_outside
from megafloat.response.rest import DRIFT_MODES
from megafloat.sea.spectra import SeaState

_YAW_ARM = 1 / 6
"""Of the length. It is the arm of a load that rises evenly from nothing at one end."""
SLOW_DAMPING = 0.05
"""The damping ratio that is assumed for the slow motion, from drag and wave drift together."""
_FORCE_PEAK = 6.0
"""In deviations. The force is distributed exponentially, so the largest of 1,000 groups is ln 1000 − 1 above its mean."""
_MOTION_PEAK = 4.0
"""Likewise for the resonant motion. Rayleigh's law would give 3 for a hundred cycles, and it understates them."""
_SPECTRUM_POINTS = 200
_SPECTRUM_RANGE = np.array([1e-4, 0.99])


def mean_response(spectra: Spectra, response: Response) -> Floats:
    """(states, headings, places): the size of the response to the mean drift. The results must have that."""
    assert response.per_drift is not None
    modes = [body.first_mode + k for body in spectra.view.bodies for k in DRIFT_MODES]
    forces = storm_means(spectra, "drift_force")[..., modes]
    return np.linalg.norm(np.tensordot(forces, response.per_drift, (2, 2)), axis=-1)


def reflected_response(spectra: Spectra, response: Response, fractions: Floats | float = 1.0) -> Floats:
    """A bound on `mean_response`, for results without the drift: each body reflects all the waves that meet it.

    A wall then takes F = ρ g m0 · 2 Cg/C for each metre that it shows the waves. ``fractions`` are of each system's m0.
    """
    assert response.per_drift is not None
    water = spectra.view.water
    length, breadth = spectra.view.by_body("body_size").T[:2]
    headings = np.radians(spectra.headings.solved)[:, None]
    along, across = np.abs(np.cos(headings)), np.abs(np.sin(headings))
    if any(map(spectra.is_spread, range(len(spectra.states)))):  # some of the waves come from every side
        along, across = np.ones((2, *headings.shape))
    shown = np.minimum(length * across + breadth * along, np.hypot(length, breadth))
    widths = np.stack([shown * along, shown * across, shown * _YAW_ARM * (length * across + breadth * along)], axis=-1)
    on_walls = []
    for state in spectra.systems:
        omega = 2 * np.pi / state.period("tp")
        group_factor = 2 * water.group_velocity(omega) * water.wavenumber(omega) / omega
        on_walls.append(water.specific_weight * state.hs**2 / 16 * group_factor)
    of_widths = widths.reshape(len(headings), -1) @ np.linalg.norm(response.per_drift, axis=1).T
    return np.multiply.outer(spectra.by_state(np.array(on_walls) * fractions), of_widths)


def response_beyond_the_range(spectra: Spectra, response: Response) -> Floats:
    """What the waves above the highest frequency add to `mean_response`, if the hull reflects them all.

    A hull that rides the long waves gets most of its drift from those, however little of the energy they hold.
    """
    return reflected_response(spectra, response, energy_outside(spectra.systems, spectra.omega)[:, 1])


def slow_drift_factors(spectra: Spectra) -> Floats:
    """For each state: how many times the mean drift's response the slow drift could add.

    In Newman's approximation with a constant drift coefficient, the force's deviation equals its mean, and it has the
    spectrum s(μ) = 2 ∫ Ŝ(ω) Ŝ(ω + μ) dω, where Ŝ and s have unit area. A resonance at μ with the damping ratio ζ adds
    the variance π μ s(μ) / 4ζ.
    """
    factors = []
    for state in spectra.systems:
        resonant = max(
            np.pi * mu * _group_spectrum(state, mu) / (4 * SLOW_DAMPING) for mu in _slow_frequencies(spectra)
        )
        factors.append(np.sqrt(_FORCE_PEAK**2 + _MOTION_PEAK**2 * resonant))
    return spectra.by_state(np.array(factors), np.maximum)


def _group_spectrum(state: SeaState, mu: float) -> float:
    low, high = state.quantile(_SPECTRUM_RANGE)
    omega = np.linspace(low, high, _SPECTRUM_POINTS)
    return float(2 * np.trapezoid(state.density(omega) * state.density(omega + mu), omega) / (state.hs**2 / 16) ** 2)


def _slow_frequencies(spectra: Spectra) -> Floats:
    """The natural frequencies of the bodies' horizontal motions. That of a motion which nothing holds is zero."""
    data = spectra.view.data
    modes = [body.first_mode + k for body in spectra.view.bodies for k in DRIFT_MODES]
    flexibility = data.position_per_drift.values[modes]
    inertia = (data.inertia_matrix.values + data.added_mass.values[0])[np.ix_(modes, modes)]
    squares = np.linalg.eigvals(flexibility @ inertia).real
    return np.append(1 / np.sqrt(squares[squares > 0]), 0.0)
