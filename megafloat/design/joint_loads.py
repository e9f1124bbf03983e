"""The loads of hinges, moorings and connectors: that at rest, that of the mean drift, and the waves' on top of both."""

from dataclasses import replace

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.design.responses import Response, Tabulated, linear, stored
from megafloat.design.view import View

COMPONENTS = {"force": slice(0, 3), "moment": slice(3, 6)}
_APART = 1e-9
"""In metres. Joints at one point are set so far apart, so that none is taken for another's mirror image."""


def joint_limits(view: View, kind: str) -> Floats | None:
    """Of the "force" or the "moment". It is inf for a joint that has none, and None if no joint has one."""
    limits = view.data[f"allowable_joint_{kind}"].values if view.has_joint_statics else np.empty(0)
    return limits if np.isfinite(limits).any() else None


def _positions(view: View) -> Floats:
    return view.data.joint_position.values + np.outer(np.arange(view.data.sizes["joint"]), [0, 0, _APART])


def hot_spot_stress(view: View) -> Response:
    """σ = Σ c L, over a joint's six loads L. Its places are each joint's hot spots in turn."""
    data = view.data
    factors = data.joint_hot_spots.values

    def of(loads: Complexes) -> Tabulated:
        return Tabulated(np.einsum("whjl,jsl->whjs", loads, factors).reshape(*loads.shape[:2], -1, 1))

    spots = range(factors.shape[1])
    return linear(
        view,
        "joint",
        (_positions(view)[:, None] + np.outer(spots, [0, 0, _APART / len(spots)])).reshape(-1, 3),
        lambda source: of(source("joint_load")),
        truncation=of(data.joint_load_truncation.values) if view.has_truncation else None,
        names=tuple(f"{name}, hot spot {k + 1}" for name in data.joint.values.tolist() for k in spots),
    )


def joint_resultant(view: View, kind: str) -> Response | None:
    """The length of each joint's "force" or "moment"."""
    if not view.has_joint_statics:
        return None
    data, parts = view.data, COMPONENTS[kind]
    return linear(
        view,
        "joint",
        _positions(view),
        lambda source: Tabulated(source("joint_load")[..., parts]),
        truncation=Tabulated(data.joint_load_truncation.values[..., parts]) if view.has_truncation else None,
        limit=joint_limits(view, kind),
        steady=np.linalg.norm(data.still_water_joint_load.values[:, parts], axis=1),
        names=tuple(data.joint.values.tolist()),
        per_drift=data.joint_load_per_drift.values[..., parts].transpose(1, 2, 0),
        counts_drift=True,
    )


def joint_components(view: View) -> Response:
    """Each joint's six components in turn."""
    in_waves = stored(view, "joint_load")
    if not view.has_joint_statics:
        return in_waves
    per_drift = view.data.joint_load_per_drift.values
    return replace(
        in_waves,
        steady=np.abs(view.data.still_water_joint_load.values).ravel(),
        per_drift=per_drift.reshape(len(per_drift), -1).T[:, None],
        counts_drift=True,
    )
