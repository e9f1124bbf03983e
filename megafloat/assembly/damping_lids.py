"""From a case's [[damping_lids]] to their panels."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from megafloat.case.schema.damping_lids import DampingLidTable
from megafloat.errors import InputError
from megafloat.mesh.damping_lid import between_hulls, covered
from megafloat.mesh.hull import MAX_PANELS, Hull
from megafloat.mesh.panels import join

_WIDEST = 0.5
"""By default, as a fraction of the narrowest body's breadth. Wider water is a basin, whose waves are real."""


def with_damping_lids(tables: Sequence[DampingLidTable], hull: Hull) -> Hull:
    """``hull`` is of all the bodies together. Where two tables cover the same water, the first has it."""
    if not tables:
        return hull
    breadth = min(float(np.ptp(body.panels.bounds[:, :2], axis=0).min()) for body in hull.distinct_bodies)
    meshed = cache(partial(between_hulls, hull))
    lid, damping = join([]), np.empty(0)
    for number, table in enumerate(tables, 1):
        widest = table.widest or _WIDEST * breadth
        panels = meshed(widest)
        for axis, limits in enumerate((table.x, table.y)):
            if limits:
                panels = panels[(limits[0] <= panels.centroid[:, axis]) & (panels.centroid[:, axis] <= limits[1])]
        if not len(panels):
            raise InputError(
                f"damping_lids[{number}]: it covers nothing, since it finds no gap or moonpool up to {widest:g} m wide. "
                "Raise widest, check x and y, or remove it."
            )
        panels = panels[~covered(panels, lid)]
        if not len(panels):
            raise InputError(
                f"damping_lids[{number}]: the lids before it cover all its water. Put it first, or remove it."
            )
        lid, damping = join([lid, panels]), np.append(damping, np.full(len(panels), table.damping))
    if len(hull.panels) + len(lid) > MAX_PANELS:
        raise InputError(f"damping_lids: with the hulls they have over {MAX_PANELS:,} panels. Lower widest.")
    return replace(hull, damping_lid=lid, damping=damping)
