"""When the second-order forces are not to be trusted."""

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.design.view import View

CLOSURE = 0.05
"""The most by which the bodies' mean forces may miss the far field's, as a fraction of the largest."""
_SLIGHT = 0.04
"""The peak counts as at least this fraction of the force on a wall as wide as the bodies."""
_ARM = 0.1
"""Likewise, the yaw moment's peak has at least this arm, as a fraction of the longest body."""


def closure_error(results: xr.Dataset) -> Floats:
    """For each frequency: how far the bodies' level force or yaw moment misses the far field's, over its peak."""
    view = View(results)
    first = np.array([body.first_mode for body in view.bodies])
    surge, sway, yaw = (results.drift_force.values[..., first + k] for k in (0, 1, 5))
    x, y, _ = view.by_body("rotation_center").T
    force = np.nan_to_num(results.far_field_force_x.values + 1j * results.far_field_force_y.values)
    moment = np.nan_to_num(results.far_field_yaw_moment.values)

    plans = view.by_body("body_size")[:, :2]
    on_a_wall = view.water.specific_weight / 2 * plans.min(axis=1).sum()
    force_peak = np.maximum(np.abs(force).max(axis=0), _SLIGHT * on_a_wall)
    moment_peak = np.maximum(np.abs(moment).max(axis=0), _ARM * plans.max() * force_peak)
    of_force = np.abs(np.sum(surge + 1j * sway, axis=2) - force) / force_peak
    of_moment = np.abs(np.sum(yaw + x * sway - y * surge, axis=2) - moment) / moment_peak
    return np.nan_to_num(np.maximum(of_force, of_moment)).max(axis=1)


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
