"""The computed headings round the circle, with those that the floater's symmetry gives for nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.interpolate import make_interp_spline
from scipy.spatial import KDTree

from megafloat.arrays import Floats, Integers, Mask
from megafloat.design.view import View
from megafloat.sea.spectra import SAME_HEADING, Sector

WIDEST_GAP = 45.0
"""In degrees, between headings that are to be integrated over."""
_LADDER = (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 7, 8.5, 10, 12, 14.5, 17, 20, 24, 29, 36, 45, 55, 66, 78, 90)
"""Angles from a side's normal, in degrees, at which a starting heading may lie."""
# These are choices. bench/auto.py sets the estimates that they give beside the true errors.
_WIDEST_FIRST_STEP = 15.0
_STEP_GROWTH = 0.15
"""A step is at least this fraction of its angle from the normal."""
_NEAR_ENOUGH = 0.85
"""The ladder's rungs are fixed, so this fraction of a step counts as one."""
_MOST_SKIPPED = 2
_STEEPEST_FLANK = 3
"""In the logarithm, between neighbouring headings. A response that falls to zero would make the parabola endless."""
_PARABOLA_ERROR = 0.05
"""Of a peak's height, for each unit by which the parabola's logarithm bends over the two gaps beside it."""
_FINE_STEPS = 3600
"""Weights are summed at so many points round the circle, or across a sector."""


def degrees(radians: xr.DataArray) -> Floats:
    """Headings as the user typed them."""
    return np.round(np.degrees(radians.values), 9)


def turn(angles: Floats) -> Floats:
    """The same, from −180° to 180°."""
    return (angles + 180) % 360 - 180


def _across(sector: Sector) -> Floats:
    return sector.first + sector.width * (np.arange(_FINE_STEPS) + 0.5) / _FINE_STEPS


def starting_headings(size: Floats, wavelength: float, planes: str) -> list[float]:
    """A long side gives sharp peaks in waves that meet it almost squarely. So the steps grow from λ/L there."""
    offsets = {0.0, 45.0, 90.0}
    for axis in (0, 1):
        step = min(np.degrees(wavelength / size[axis]), _WIDEST_FIRST_STEP)
        for rung in _LADDER:
            offset = 90.0 - rung if axis else float(rung)
            if min(abs(offset - other) for other in offsets) >= max(step, _STEP_GROWTH * rung) * _NEAR_ENOUGH:
                offsets.add(offset)
    signs = (1,) if "x" in planes else (1, -1)
    half = {90 + sign * offset for offset in offsets for sign in signs}
    return sorted(half | (set() if "y" in planes else {(360 - heading) % 360 for heading in half}))


@dataclass(frozen=True, eq=False)
class Peaks:
    """Of the parabola through the logarithms of a local maximum and its two neighbours."""

    gain: Floats
    """The factor by which its top is higher than that maximum. It is 1 at other headings."""
    error: Floats
    """An estimate of that factor's error."""
    curvature: Floats
    """Per degree squared. It is 0 at other headings."""
    offset: Floats
    """From that maximum to the top, in degrees."""


@dataclass(frozen=True, eq=False)
class Headings:
    solved: Floats
    """In degrees."""
    planes: str
    middle: Floats

    @classmethod
    def of(cls, view: View) -> "Headings":
        return cls(degrees(view.data.wave_direction), str(view.data.attrs["mirror_planes"]), view.bounds.mean(axis=0))

    @cached_property
    def flips(self) -> Floats:
        """(images, 3): the factors on x, y and z."""
        return np.array(
            [(x, y, 1) for x in (1, -1)[: 1 + ("x" in self.planes)] for y in (1, -1)[: 1 + ("y" in self.planes)]]
        )

    def _images(self, headings: Floats) -> Floats:
        return np.round([np.where(x < 0, 180 - headings, headings) * y % 360 for x, y, _ in self.flips], 7) % 360

    @cached_property
    def _circle(self) -> tuple[Floats, Integers]:
        return np.unique(self._images(self.solved), return_index=True)

    @property
    def circle(self) -> Floats:
        """All the headings that are known, rising from 0."""
        return self._circle[0]

    @property
    def gaps(self) -> Floats:
        """After each of them."""
        return np.diff(self.circle, append=self.circle[0] + 360)

    @property
    def goes_round(self) -> bool:
        return bool(self.gaps.max() <= WIDEST_GAP)

    @property
    def best_degree(self) -> int:
        """Of a spline through the circle. A quintic would swing where the gaps are unequal."""
        return 5 if np.ptp(self.gaps) < 1e-6 else 3

    def folded(self, headings: Floats) -> Floats:
        """Each as the one of its images that `starting_headings` would list."""
        images = self._images(headings)
        return images[(np.abs(images - 135)).argmin(axis=0), np.arange(len(headings))]

    def is_fine_for(self, size: Floats, wavelength: float) -> bool:
        """Whether no gap skips more than two of the starting headings."""
        needed = np.array(starting_headings(size, wavelength, ""))
        ahead = (needed - self.circle[:, None]) % 360
        return bool(np.sum((ahead > 0) & (ahead < self.gaps[:, None]), axis=1).max() <= _MOST_SKIPPED)

    def partners(self, positions: Floats) -> Integers:
        """(images, places): the place that answers to each in a mirrored sea."""
        tree = KDTree(positions)
        return np.array(
            [
                np.arange(len(positions)),
                *(tree.query(self.middle + flip * (positions - self.middle))[1] for flip in self.flips[1:]),
            ]
        )

    def unfold(self, values: Floats, partners: Integers | None = None) -> Floats:
        """(..., circle, places) from (..., headings, places). Without ``partners`` each place is its own."""
        image, source = self.sources
        return values[..., source, :] if partners is None else values[..., source[:, None], partners[image]]

    @property
    def circle_flips(self) -> Floats:
        return self.flips[self._circle[1] // len(self.solved)]

    def _spline(self, at: Floats, degree: int) -> Floats:
        """(at, circle): the weights that interpolate with this degree."""
        start, count = self.circle[0], len(self.circle)
        return make_interp_spline(
            [*self.circle, start + 360],
            np.eye(count)[[*range(count), 0]],
            degree,
            bc_type="periodic" if degree > 1 else None,
        )(start + (at - start) % 360)

    def _weighed(self, density: Callable[[Floats], Floats], degree: int) -> Floats:
        """Weights on the circle that integrate a spline of this degree against each row of the ``density``."""
        fine = _across(Sector(self.circle[0], self.circle[0] + 360))
        values = density(fine)
        return values / values.sum(axis=1, keepdims=True) @ self._spline(fine, degree)

    def weights(self, spreading: float | None, degree: int = 1, heading: float | None = None) -> Floats:
        """(headings, circle): of cosⁿ, or of long crests, about each solved heading; or about this one for them all."""
        key = spreading, degree, heading
        if key not in self._weights:
            means = self.solved if heading is None else np.array([heading])
            if spreading:
                rows = self._weighed(
                    lambda fine: np.cos(np.radians(fine - means[:, None])).clip(0) ** spreading, degree
                )
            else:
                rows = np.eye(len(self.circle))[np.abs(turn(self.circle - means[:, None])).argmin(axis=1)]
            self._weights[key] = np.broadcast_to(rows, (len(self.solved), len(self.circle)))
        return self._weights[key]

    @cached_property
    def _weights(self) -> dict[tuple[float | None, int, float | None], Floats]:
        return {}

    def likelihood(self, sector: Sector | None, degree: int = 1) -> Floats:
        """(circle): of a mean heading that is equally likely all over the sector."""
        return self._spline(_across(sector or Sector(0, 360)), degree).mean(axis=0).clip(0)

    @property
    def sources(self) -> tuple[Integers, Integers]:
        """For each heading of the circle: which image it is, and of which solved one."""
        return np.divmod(self._circle[1], len(self.solved))

    def within(self, sector: Sector | None) -> Mask:
        """The solved headings that lie in the sector, or stand for one that does."""
        if sector is None:
            return np.ones(len(self.solved), bool)
        inside = sector.holds(self.solved)
        inside[self.sources[1][sector.holds(self.circle)]] = True
        return inside

    def spanning(self, sector: Sector, beyond: int = 0) -> Sector:
        """The same out to the nearest known headings, and so many further."""
        known = np.concatenate([self.circle + 360 * turns for turns in range(-2 - beyond, 3 + beyond)])
        first = sector.first % 360
        low = np.searchsorted(known, first + SAME_HEADING) - 1
        high = np.searchsorted(known, first + sector.width - SAME_HEADING)
        return Sector(known[low - beyond], known[high + beyond])

    def reach(self, sector: Sector) -> bool:
        """Whether each of the sector's ends is a known heading, or lies in a narrow gap between two."""
        return all(self.spanning(Sector(end, end)).width <= WIDEST_GAP for end in (sector.first, sector.last))

    def peaks(self, values: Floats) -> Peaks:
        """Of positive ``values`` (..., circle, places)."""
        log = np.log(np.maximum(values, 1e-300))
        after = self.gaps[:, None]
        before = np.roll(after, 1)
        rise, fall = ((log - np.roll(log, shift, axis=-2)).clip(max=_STEEPEST_FLANK) for shift in (1, -1))
        is_peak = (rise >= 0) & (fall >= 0)
        curvature = np.maximum((rise / before + fall / after) / (before + after), 1e-300)
        slope = np.where(is_peak, rise / before - curvature * before, 0)
        return Peaks(
            gain=np.exp(slope**2 / (4 * curvature)),
            error=is_peak * _PARABOLA_ERROR * curvature * before * after,
            curvature=is_peak * curvature,
            offset=slope / (2 * curvature),
        )
