"""Where Newman's approximation fails: in shallow water, whose set-down pushes a hull more than the drift does."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline

from megafloat.arrays import Complexes, Floats
from megafloat.design.storms import in_waves
from megafloat.design.view import View
from megafloat.sea.bound_waves import bound_pressure
from megafloat.sea.spectra import SeaState
from megafloat.sea.water import Water

MOST_SHORTFALL = 0.1
"""Of the slow force's standard deviation."""
_SPECTRUM_POINTS = 40
_SPECTRUM_RANGE = np.array([1e-3, 0.98])
_SLOWEST = 1e-3
"""In rad/s. A motion that nothing holds is judged at this frequency."""


def set_down_force(view: View, omega: Floats, mu: float) -> Complexes:
    """(headings, bodies, 2, omega): an estimate of the set-down's Q(ω + μ, ω) in surge and sway, with no solve.

    It is what the depth adds to the force of the bound wave in deep water. Each body counts as a block of its volume V
    in that wave's pressure p. Then F = −(V + A/ρ) ∇p, with the added mass A of the lowest frequency and the mean of ∇p.
    """
    water, waves = view.water, in_waves(view.data)
    level = np.add.outer([body.first_mode for body in view.bodies], [0, 1])
    inertia = view.by_body("volume")[:, None] + waves.added_mass.values[0].diagonal()[level] / water.density
    travel = np.column_stack([np.cos(waves.wave_direction), np.sin(waves.wave_direction)])
    here, in_deep_water = (
        _mean_gradient(view, each, omega, mu, travel) for each in (water, replace(water, depth=np.inf))
    )
    return -(travel[:, None] * inertia)[..., None] * (here - in_deep_water)[:, :, None]


def _mean_gradient(view: View, water: Water, omega: Floats, mu: float, travel: Floats) -> Complexes:
    """(headings, bodies, omega), along the waves' travel."""
    pressure, kappa = bound_pressure(water, omega + mu, omega)
    centres, spans = view.by_body("center_of_buoyancy"), travel[:, None] * view.by_body("body_size")[:, :2]
    z = centres[:, 2:]
    profile = (np.exp(kappa * z) + np.exp(-kappa * (z + 2 * water.depth))) / (1 + np.exp(-2 * kappa * water.depth))
    over_plan = np.sinc(spans[..., None] * kappa / (2 * np.pi)).prod(axis=2)
    return 1j * kappa * pressure * profile * over_plan * np.exp(1j * (travel @ centres[:, :2].T)[..., None] * kappa)


def newman_shortfall(view: View, state: SeaState, slow_omega: float) -> float:
    """By what fraction the set-down raises the slow force at ``slow_omega`` over Newman's, on the worst body.

    The force's spectrum there is 8 ∫ S(ω) S(ω + μ) |Q|² dω. The set-down's Q is a quarter of a period from the drift's,
    so their squares add. Each is taken at its worst heading. The results must have each body's drift.
    """
    if view.water.depth == np.inf:
        return 0.0
    waves, mu = in_waves(view.data), max(slow_omega, _SLOWEST)
    low, high = state.quantile(_SPECTRUM_RANGE)
    omega = np.linspace(low, high, _SPECTRUM_POINTS)
    groups = state.density(omega) * state.density(omega + mu)
    solved = waves.omega.values
    level = np.add.outer([body.first_mode for body in view.bodies], [0, 1])
    drift = make_interp_spline(solved, waves.drift_force.values[..., level], k=min(1, len(solved) - 1))
    of_drift = np.tensordot(groups, np.sum(drift(np.clip(omega + mu / 2, solved[0], solved[-1])) ** 2, axis=-1), axes=1)
    of_set_down = np.sum(np.abs(set_down_force(view, omega, mu)) ** 2, axis=2) @ groups
    ratios = np.max(of_drift + of_set_down, axis=0) / np.maximum(of_drift.max(axis=0), np.finfo(float).tiny ** 0.5)
    return float(np.sqrt(max(ratios.max(), 1)) - 1)


def newman_warnings(view: View, states: Sequence[SeaState], slow_frequencies: Sequence[float]) -> list[str]:
    """One sentence if the approximation fails in any of these seas at any of the slow motion's natural frequencies."""
    if "difference_qtf" in view.data:
        return []
    found = [
        (newman_shortfall(view, state, mu), state.hs, state.period("tp")) for state in states for mu in slow_frequencies
    ]
    shortfall, hs, tp = max(found, default=(0.0, 0.0, 0.0))
    if shortfall <= MOST_SHORTFALL:
        return []
    return [
        f"Newman's approximation fails in {view.water.depth:g} m of water: with Hs {hs:.3g} m and Tp {tp:.3g} s, the "
        f'set-down makes the slow drift force about {1 + shortfall:.2g} times as large. Set output.second_order = "qtf".'
    ]
