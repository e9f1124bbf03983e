"""The mean drift force on each body: from its control surface, or else from the far field."""

import numpy as np

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.response.cushions import head_of_a_pascal
from megafloat.response.drift import flux_of_pairs, mean_flux
from megafloat.response.floater import Floater
from megafloat.response.model import FloaterModel
from megafloat.response.quadratic import QuadraticForce, Waves
from megafloat.response.state import State

LEVEL_MODES = [0, 1, 5]
"""Surge, sway and yaw: those that the far field gives."""
MOST_BODIES_WITH_PAIRS = 4


def rigid_modes(floater: Floater) -> Integers:
    return np.concatenate([member.modes.start + np.arange(6) for member in floater.members])


def has_pairs(model: FloaterModel) -> bool:
    """Whether the results hold the mean drift of pairs of headings."""
    most = MOST_BODIES_WITH_PAIRS if model.requests.second_order else 1
    return model.requests.drift and len(model.floater.bodies) <= most


def summed(state: State, output: Complexes | None) -> Complexes:
    """One of the first stage's outputs in each of these states. It has no rows if it was not kept."""
    amplitudes = np.vstack([state.motions, head_of_a_pascal(state.floater) * state.air_pressures, state.waves])
    return amplitudes[:0] if output is None else output @ amplitudes


def hull_potentials(state: State) -> Complexes:
    return summed(state, state.hydrodynamics.panel_pressures) / (state.floater.water.density * state.omega**2)


def waves_of(state: State) -> Waves:
    """The fields are rounded to the precision in which they are kept for the QTF."""
    solved = state.hydrodynamics
    return Waves(
        np.full(len(solved.headings), state.omega),
        np.radians(solved.headings),
        state.motions,
        state.air_pressures,
        summed(state, solved.control_potentials).astype(np.complex64),
        summed(state, solved.cushion_elevations).astype(np.complex64),
        (hull_potentials(state) if state.model.has_qtf else summed(state, None)).astype(np.complex64),
    )


def quadratic_forces(model: FloaterModel, waves: Waves, pairs: bool) -> Complexes:
    """On the rigid modes of all bodies: (modes, states), or with ``pairs`` (modes, states, states)."""
    volumes = model.control_volumes
    return np.concatenate(
        [QuadraticForce(model.floater, volumes, body, waves, pairs).total() for body in range(len(volumes))]
    )


def _middle(floater: Floater) -> Floats:
    return floater.hull.panels.bounds.mean(axis=0)[:2]


def _about(loads: Complexes, arm: Floats) -> Complexes:
    """Fx, Fy and Mz along the first axis, with the moment moved to the point from which ``arm`` leads to its own."""
    return np.stack([loads[0], loads[1], loads[2] + arm[0] * loads[1] - arm[1] * loads[0]])


def far_field_drift(state: State) -> Floats:
    """(headings, 3): Fx, Fy and Mz about the origin, on all bodies together."""
    floater, solved = state.floater, state.hydrodynamics
    headings = np.radians(solved.headings)
    flux = mean_flux(summed(state, solved.far_field), floater.water, state.omega, headings, _middle(floater))
    return _about(np.vstack([flux.force.T, flux.yaw_moment]), _middle(floater)).real.T


def drift_force(state: State) -> Floats:
    """(headings, modes), with NaN in the modes that the method does not give."""
    model, floater = state.model, state.floater
    force = np.full(state.motions.shape, np.nan)
    if model.requests.second_order:
        force[rigid_modes(floater)] = quadratic_forces(model, waves_of(state), pairs=False).real
    elif body := floater.only_body:
        force[LEVEL_MODES] = _about(far_field_drift(state).T, -body.structure.rotation_centre).real
    return force.T


def far_field_pairs(floater: Floater, far_field: Complexes, omega: float, headings: Floats) -> Complexes:
    """(6, headings, headings) on a single body, from the far field (angles, headings) of its states."""
    pairs = np.full((6, len(headings), len(headings)), np.nan, complex)
    about_middle = flux_of_pairs(far_field, floater.water, omega, headings, _middle(floater))
    pairs[LEVEL_MODES] = _about(about_middle, _middle(floater) - floater.bodies[0].structure.rotation_centre[:2])
    return pairs
