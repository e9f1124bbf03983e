"""When the second-order forces are not to be trusted."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.design.storms import in_waves, variance_weights
from megafloat.design.view import View
from megafloat.sea.spectra import SeaState

CLOSURE = 0.05
"""The most by which the bodies' mean forces may miss the far field's, as a fraction of the largest."""
_SLIGHT = 0.04
"""The peak counts as at least this fraction of the force on a wall as wide as the bodies."""
_ARM = 0.1
"""Likewise, the yaw moment's peak has at least this arm, as a fraction of the longest body."""


def _against_the_far_field(results: xr.Dataset) -> tuple[Floats, Floats]:
    """Each (2, omega, headings), of the level force and of the yaw moment: the bodies' miss, and the far field's size."""
    view = View(results)
    first = np.array([body.first_mode for body in view.bodies])
    surge, sway, yaw = (results.drift_force.values[..., first + k] for k in (0, 1, 5))
    x, y, _ = view.by_body("rotation_center").T
    force = results.far_field_force_x.values + 1j * results.far_field_force_y.values
    moment = results.far_field_yaw_moment.values
    misses = np.abs([np.sum(surge + 1j * sway, axis=2) - force, np.sum(yaw + x * sway - y * surge, axis=2) - moment])
    arm = _ARM * view.by_body("body_size")[:, :2].max()
    return np.nan_to_num(misses), np.nan_to_num([np.abs(force), np.maximum(np.abs(moment), arm * np.abs(force))])


def _least_sizes(results: xr.Dataset) -> Floats:
    view = View(results)
    plans = view.by_body("body_size")[:, :2]
    return _SLIGHT * view.water.specific_weight / 2 * plans.min(axis=1).sum() * np.array([[1], [_ARM * plans.max()]])


def closure_error(results: xr.Dataset) -> Floats:
    """For each frequency: how far the bodies' level force or yaw moment misses the far field's, over its peak."""
    misses, sizes = _against_the_far_field(results)
    return np.max(misses / np.maximum(sizes.max(axis=1), _least_sizes(results))[:, None], axis=(0, 2))


def closure_obstacles(results: xr.Dataset, states: Sequence[SeaState]) -> list[str]:
    """A sentence if that miss matters to the mean force in any of these seas."""
    if "far_field_force_x" not in results or not states:
        return []
    waves = in_waves(results)
    weights = variance_weights(states, waves.omega.values)
    misses, sizes = (np.max(weights @ each, axis=2) for each in _against_the_far_field(waves))
    errors = np.max(misses / np.maximum(sizes, _least_sizes(results) * weights.sum(axis=1) + 1e-30), axis=0)
    if errors.max() <= CLOSURE:
        return []
    state = states[int(errors.argmax())]
    return [
        f"With Hs {state.hs:.3g} m and Tp {state.period('tp'):.3g} s, the mean drift from the control surfaces misses the "
        f"far field's by up to {100 * errors.max():.0f} %. Use smaller panels."
    ]


def closure_warnings(results: xr.Dataset) -> list[str]:
    if "far_field_force_x" not in results:
        return []
    error = closure_error(results)
    if error.max() <= CLOSURE:
        return []
    return [
        f"The mean drift from the control surfaces misses the far field's by {100 * error.max():.0f} % of its peak at "
        f"{results.omega.values[error.argmax()]:.3g} rad/s. Use smaller panels: the surfaces' points follow them."
    ]
