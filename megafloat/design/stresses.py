"""The stress that is checked: a girder's from its section loads, or von Mises's from the modes of a shell.

At a point of a girder's section, y to port of the centre line and z above the neutral axis,

    σ = N/A + My z/Iy − Mz y/Iz,    τ = ±Vy/Ay + Vz/Az ± Mx/W,

with the shear areas Ay and Az and the torsion modulus W. The stress is √(σ² + 3τ²), with the loads in phase.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.design.basis import DesignBasis, StressOptions, StressPoint
from megafloat.design.pieces import of_each_part
from megafloat.design.responses import Places, Response, linear, modal
from megafloat.design.view import Source, View
from megafloat.design.von_mises import deviators
from megafloat.errors import InputError
from megafloat.response.sections import SECTION_LOADS

_SIDES = {"port": 1, "starboard": -1}
_OUTSIDE = 0.05
"""A stress point may lie outside the section by this fraction of its size, as a coaming does."""


@dataclass(frozen=True, eq=False)
class SectionPoints:
    labels: tuple[str, ...]
    positions: Floats
    """(stations, points, 3)."""
    factors: Floats
    """(stations, points, parts, loads): σ, and √3 τ if it counts, for a unit of each of `SECTION_LOADS`."""

    def stress(self, loads: Floats) -> Floats:
        """At each station's points in turn, under steady ``loads`` (6, stations)."""
        return np.linalg.norm(np.einsum("xpkl,lx->xpk", self.factors, loads), axis=2).ravel()


class GirderStress:
    """The `Transfer` of the stress at each station's points in turn."""

    def __init__(self, view: View, points: SectionPoints, source: Source) -> None:
        stations, count, parts, _ = points.factors.shape
        self._view = view
        self._station = np.arange(stations).repeat(count)
        self._factors = points.factors.reshape(-1, parts, len(SECTION_LOADS)).astype(np.float32)
        self._loads = {k: source(name) for k, name in enumerate(SECTION_LOADS) if self._factors[..., k].any()}

    def __call__(self, heading: int, places: Places) -> Complexes:
        stations = self._station[places]
        factors = self._factors[places]
        terms = (load[:, heading, stations, None] * factors[..., k] for k, load in self._loads.items())
        return sum(terms, np.zeros(1, np.complex64))

    def truncation(self, heading: int, places: Places) -> Complexes:
        """A bound: each load's largest change along the hull, all with the same sign."""
        changes = self._view.data.section_load_truncation.values[:, heading]
        return np.einsum("wl,pkl->wpk", changes, np.abs(self._factors[places]))


def stress(view: View, basis: DesignBasis) -> Response | None:
    """Of all the bodies that have one."""
    return of_each_part(view, partial(_own_stress, options=basis.stress))


def _own_stress(view: View, options: StressOptions) -> Response | None:
    if view.has_modal_stresses:
        response = modal(view, "stress_point", deviators(view.data.modal_stress.values))
        return replace(response, steady=shell_stress_at_rest(view)) if options.still_water else response
    return girder_stress(view, options) if view.is_girder else None


def shell_stress_at_rest(view: View, position: str = "rest_position") -> Floats:
    at_rest = view.data.modal_stress.values @ view.data[position].values[:, None]
    return np.linalg.norm(deviators(at_rest)[..., 0], axis=1)


def girder_stress(view: View, options: StressOptions, estimate_shear: bool = False) -> Response:
    """With ``estimate_shear``, the shear counts, and the sizes that it needs are estimated where they are not given."""
    points = section_points(view, options, estimate_shear)
    per_drift = None
    if view.has_joint_statics:
        by_station = np.einsum("xpkl,ldx->xpkd", points.factors, view.data.section_load_per_drift.values)
        per_drift = by_station.reshape(-1, *by_station.shape[2:])
    return linear(
        view,
        "x",
        points.positions.reshape(-1, 3),
        partial(GirderStress, view, points),
        truncation=GirderStress(view, points, view.stored).truncation if view.has_truncation else None,
        steady=points.stress(steady_loads(view, options)),
        labels=points.labels,
        per_drift=per_drift,
    )


def steady_loads(view: View, options: StressOptions) -> Floats:
    """(6, stations): those that the check adds to the waves'."""
    loads = np.zeros((len(SECTION_LOADS), view.data.sizes["x"]))
    loads[SECTION_LOADS.index("vertical_bending_moment")] = options.still_water_moment
    if options.still_water:
        loads += view.data.still_water_load.values
    return loads


def section_points(view: View, options: StressOptions, estimate_shear: bool = False) -> SectionPoints:
    """The user's points, or else the section's corners, each on both sides."""
    data = view.data
    places: list[tuple[StressPoint, Floats | float, Floats | float]]
    if listed := options.points_of(view.name):
        places = [(point, abs(point.y), view.keel + point.z) for point in listed]
    else:
        half_breadth = data.section_breadth.values / 2
        places = [
            (StressPoint(name, 0, 0), half_breadth, data[f"section_{name}"].values) for name in ("deck", "bottom")
        ]
    labels, positions, factors = [], [], []
    for point, y, z in places:
        above = z - data.section_neutral_axis.values
        for word, side in _SIDES.items():
            parts = [_normal_stress(view, side * y, above)]
            if options.shear or estimate_shear:
                parts.append(np.sqrt(3) * _shear_stress(view, point, side, above, estimate_shear))
            labels.append(f"{point.name}, {word}")
            positions.append(
                np.column_stack(np.broadcast_arrays(data.x.values, view.bounds[:, 1].mean() + side * y, z))
            )
            factors.append(np.stack(parts, axis=1))
    return SectionPoints(tuple(labels), np.stack(positions, axis=1), np.stack(factors, axis=1))


def _normal_stress(view: View, y: Floats | float, z: Floats) -> Floats:
    """σ for a unit of each load, (stations, loads)."""
    data = view.data
    return _by_load(
        axial_force=1 / data.section_area.values,
        vertical_bending_moment=z / data.section_iy.values,
        horizontal_bending_moment=-y / data.section_iz.values,
    )


def _shear_stress(view: View, point: StressPoint, side: int, z: Floats, estimate: bool) -> Floats:
    """τ likewise. The flows are counted up the side, and from there along the deck or the bottom."""
    data = view.data
    of_section = (
        _best_sizes(view)
        if estimate
        else (data.section_shear_area_y.values, data.section_shear_area_z.values, np.zeros(1))
    )
    of_point = point.shear_area_y, point.shear_area_z, point.torsion_modulus
    area_y, area_z, torsion_modulus = (
        (_along_the_hull(own, other) if estimate else own) if own else other
        for own, other in zip(of_point, of_section, strict=True)
    )
    return _by_load(
        horizontal_shear_force=-side * np.sign(z) * _over(area_y),
        vertical_shear_force=_over(area_z),
        torsional_moment=side * _over(torsion_modulus),
    )


def _along_the_hull(own: float, of_section: Floats) -> Floats:
    """A point's size is that of the usual section. In a weaker one it shrinks in step, but not below that one's own."""
    return np.minimum(own, of_section * max(own / np.median(of_section), 1))


def _best_sizes(view: View) -> tuple[Floats, Floats, Floats]:
    """Ay, Az and W: those of the plates' largest shear stress, or else the given ones, or else estimates.

    The estimated areas are half those of a box of even plating, B wide and D deep: A B / 2(B + D) and A D / 2(B + D).
    By Bredt's formulae W = √(J A) for one cell of even plating.
    """
    data = view.data
    area, breadth = data.section_area.values, data.section_breadth.values
    depth = data.section_deck.values - data.section_bottom.values
    per_metre = area / (2 * (breadth + depth))

    def first_known(estimate: Floats, *names: str) -> Floats:
        known = [data[f"section_{name}"].values for name in names]
        return np.select([each > 0 for each in known], known, estimate)

    return (
        first_known(per_metre * breadth, "peak_shear_area_y", "shear_area_y"),
        first_known(per_metre * depth, "peak_shear_area_z", "shear_area_z"),
        first_known(np.sqrt(data.section_torsion_constant.values * area), "torsion_modulus"),
    )


def _over(size: Floats | float) -> Floats:
    """1/size. A size of zero is one that is not given, and its load then adds nothing."""
    return 1 / np.where(size, size, np.inf)


def _by_load(**factors: Floats) -> Floats:
    return np.column_stack(np.broadcast_arrays(*(factors.get(name, 0.0) for name in SECTION_LOADS)))


def check_stress_options(view: View, basis: DesignBasis) -> None:
    """It needs only the static results."""
    options = basis.stress
    has_fatigue = basis.long_term and basis.long_term.curve
    if not view.has_stresses and ("stress" in basis.limits or (has_fatigue and not view.has_hot_spots)):
        raise InputError(
            "check.allowable_stress and [fatigue] need stresses, which come from [beam], [shell], or [fe] with a file "
            "that has them. A joint's fatigue needs its hot_spots."
        )
    if not view.is_girder and (options.points or options.shear or options.still_water_moment):
        raise InputError("check: points, shear and still_water_moment are for a [beam]. Remove them.")
    if options.still_water and not view.has_stresses:
        raise InputError("check.still_water: it adds to the stress of a [beam], a [shell] or [fe]. Remove it.")
    if options.still_water and not (view.has_still_water_loads if view.is_girder else view.has_position_at_rest):
        raise InputError("check.still_water: these results lack the position at rest. Run the case again.")
    girders = [part for part in view.parts if part.is_girder]
    for point in options.points:
        if not any(point in options.points_of(part.name) for part in girders):
            raise InputError(
                f"check.points: {point.name} is on {point.body}, which is no girder of the case. Mend its body."
            )
    for part in girders:
        points = options.points_of(part.name)
        if options.shear and not points and not part.data.section_shear_area_z.values.all():
            raise InputError("check.shear: it needs beam.shear_area_z, or check.points with shear areas. Add one.")
        for point in points:
            _check_inside(part, point)


def _check_inside(view: View, point: StressPoint) -> None:
    low = float(view.data.section_bottom.min()) - view.keel
    high = float(view.data.section_deck.max()) - view.keel
    half_breadth = float(view.data.section_breadth.max()) / 2
    slack = _OUTSIDE * (high - low)
    if abs(point.y) > (1 + _OUTSIDE) * half_breadth or not low - slack <= point.z <= high + slack:
        raise InputError(
            f"check.points: {point.name} is outside the section{view.name and ' of '}{view.name}. Keep y within ±{half_breadth:g} m, and z from "
            f"{low:g} to {high:g} m above the keel."
        )
