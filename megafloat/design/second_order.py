"""When the second-order forces are not to be trusted."""

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.design.view import View

CLOSURE = 0.05
"""The most by which the bodies' mean forces may miss the far field's, as a fraction of the largest."""
_SLIGHT = 0.002
"""A miss below this fraction of the force on a wall as wide as the bodies does not count."""


def closure_error(results: xr.Dataset) -> Floats:
    """For each frequency: how far the control surfaces' level forces miss the far field's, as a fraction of the peak."""
    view = View(results)
    far = results.far_field_force_x.values + 1j * results.far_field_force_y.values
    own = results.drift_force.values
    summed = sum(own[..., body.first_mode] + 1j * own[..., body.first_mode + 1] for body in view.bodies)
    on_a_wall = view.water.specific_weight / 2 * view.by_body("body_size")[:, :2].min(axis=1).sum()
    peak = np.nan_to_num(np.abs(far)).max(axis=0)
    return np.nan_to_num(np.abs(summed - far) / np.maximum(peak, _SLIGHT / CLOSURE * on_a_wall)).max(axis=1)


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
