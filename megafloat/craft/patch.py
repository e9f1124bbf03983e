"""The waves of a pressure that oscillates on rectangles moving over deep water (Xie et al., 2008).

For exp(−iσt) and a pressure whose Fourier transform is p̂,

    ρgζ = −(1/4π²) ∬ p̂ gk / (gk − (σ + U kx + i0)²) exp(ik·x) d²k.

A rectangle's p̂ is a sum over its corners, and so is an integral over a rectangle or along an edge. In polar form the
integral over k is then an exponential integral at each of two roots, with q = √(1 − 4τ cos θ):

    k_a = 4σ² / g(1 + q)²,    k_b = g(1 + q)² / (2U cos θ)².

They are the paper's k1 and k2 where cos θ < 0, and its k3 and k4 where cos θ > 0. Only θ is left to quadrature.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import factorial, isfinite

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma

from megafloat.arrays import Complexes, Floats
from megafloat.craft.exponential import scaled_e1
from megafloat.errors import InputError, OutOfRange
from megafloat.structure.masses import gauss_along

Rectangle = tuple[tuple[float, float], tuple[float, float]]
"""The limits in x, and then in y."""

CRITICAL_BAND = 1e-6
"""Of |4τ − 1|. The waves grow like its logarithm."""
AT_CRITICAL = (
    "τ = Uσ/g is 1/4, where the waves of a moving pressure are unbounded. Change the frequency or the speed a little."
)
_SHORTEST = (1000.0, 100.0, 60.0)
"""For elevations, areas and volumes: the k times the patch's half-width at which the short waves have been faded out."""
_PHASES_APART = 200.0
_PHASE, _POINTS, _MOST_PIECES = 9.0, 8, 200_000


def _corners(rectangles: Sequence[Rectangle]) -> Floats:
    """(corners, 3): x, y and a sign."""
    return np.array([(x[i], y[j], (-1) ** (i + j)) for x, y in rectangles for i, j in product((0, 1), repeat=2)])


@dataclass(frozen=True)
class MovingPressure:
    """A unit pressure on ``rectangles``. The results are ρgζ and its integrals."""

    rectangles: tuple[Rectangle, ...]
    speed: float
    frequency: float
    gravity: float

    def elevation(self, x: float, y: float) -> complex:
        return self._integral(np.array([[x, y, 1.0]]), 0)

    def area(self, x: float, y: tuple[float, float]) -> complex:
        return self._integral(np.array([[x, y[0], -1.0], [x, y[1], 1.0]]), 1)

    def volume(self, over: Sequence[Rectangle]) -> complex:
        return self._integral(_corners(over), 2)

    @property
    def _tau(self) -> float:
        return self.speed * abs(self.frequency) / self.gravity

    def _roots(self, cosine: Floats) -> tuple[Complexes, list[tuple[Complexes, Floats]]]:
        """q, and each root with the side of the real axis that it lies on."""
        q = np.sqrt(1 - 4 * self._tau * cosine + 0j)
        roots = [(4 * max(self.frequency**2 / self.gravity, 1e-30) / (1 + q) ** 2, np.ones_like(cosine))]
        if self.speed:
            roots.append((self.gravity * ((1 + q) / (2 * self.speed * cosine)) ** 2, -np.sign(cosine)))
        return q, roots

    def _integral(self, targets: Floats, order: int) -> complex:
        """``order`` counts the integrations: along y, and then along x."""
        if abs(4 * self._tau - 1) < CRITICAL_BAND:
            raise OutOfRange(AT_CRITICAL)
        sources, width = _corners(self.rectangles), np.ptp(self.rectangles, axis=2).min() / 2
        offsets = np.round((targets[:, None, :2] - sources[:, :2]).reshape(-1, 2) / width, 11) * width
        signs = np.outer(targets[:, 2], sources[:, 2]).ravel() * (1 if order else np.sign(offsets[:, 1]))
        offsets[:, 1] = np.abs(offsets[:, 1])
        offsets, which = np.unique(offsets, axis=0, return_inverse=True)
        signs = np.bincount(which, signs)
        keep = (signs != 0) & offsets.any(axis=1)
        if not keep.any():
            return 0j
        x, y = np.vstack([offsets[keep], offsets[keep] * [1, -1]]).T
        signs, shortest = np.concatenate([signs[keep], signs[keep] * (1 if order else -1)]), _SHORTEST[order] / width
        if apart := np.abs(y).min():  # beside a corner, waves far shorter than its wake's cancel each other
            wake = self.gravity * (np.abs(x).max() / apart / self.speed) ** 2 if self.speed else 0
            shortest = min(shortest, max(_PHASES_APART / apart, 12 * self.frequency**2 / self.gravity, 6 * wake))

        angles, weights = gauss_along(self._pieces(x, y, order, shortest), _POINTS)
        total = 0j
        for part in np.array_split(np.arange(len(angles)), 1 + len(angles) * len(x) // 30_000):
            cosine, sine = np.cos(angles[part]), np.sin(angles[part])
            s = np.outer(x, cosine) + np.outer(y, sine)
            q, roots = self._roots(cosine)
            radial = sum(sign * _radial(*root, s, order, shortest) for sign, root in zip((1, -1), roots, strict=False))
            total += signs @ radial @ (weights[part] / (q * cosine ** (1 + order // 2) * sine ** (1 + bool(order))))
        return complex(total if self.frequency >= 0 else np.conj(total)) / (4 * np.pi**2)

    def _pieces(self, x: Floats, y: Floats, order: int, shortest: float) -> Floats:
        """The borders in θ: graded towards each singular point, and close enough to follow the waves' phase."""
        singular = [(0.0, 5), (np.pi / 2, 6), (np.pi, 4)]
        singular += [(np.arccos(1 / (4 * self._tau)), 16)] if 4 * self._tau > 1 else []
        singular += [
            (angle, (9, 2, 0)[order])
            for angle in np.unique(np.arctan2(x, -y) % np.pi)
            if x.any() and order < 2 and min(abs(angle - np.array([0, np.pi / 2, np.pi]))) > 1e-9
        ]
        borders = [
            np.linspace(0, np.pi, 9),
            *(at + np.outer([-1, 0, 1], 4.0 ** -np.arange(1, levels + 1)).ravel() for at, levels in singular),
        ]
        edges = np.unique(np.concatenate(borders).clip(0, np.pi))
        edges = edges[np.diff(edges, prepend=-1) > 1e-13]

        fine = np.interp(np.arange(0.5, 16 * (len(edges) - 1)) / 16, np.arange(len(edges)), edges)
        phase = np.zeros(len(fine) - 1)
        for k, _ in self._roots(np.cos(fine))[1]:
            size = np.where(k.imag == 0, 1, 0.5) * np.minimum(np.abs(k), shortest)
            steps = np.abs(x).max() * np.abs(np.diff(size * np.cos(fine))) + np.abs(y).max() * np.abs(
                np.diff(size * np.sin(fine))
            )
            phase = np.maximum(phase, steps * (np.minimum(np.abs(k[1:]), np.abs(k[:-1])) < shortest))
        turned = np.concatenate([[0], np.cumsum(phase + 1e-9)]) / _PHASE
        if turned[-1] > _MOST_PIECES:
            raise InputError(
                "the point is too many of the patch's widths away for its short waves to be followed. Take a nearer one."
            )
        return np.union1d(edges, np.interp(np.arange(1, turned[-1]), turned, fine))


def _radial(k: Complexes, side: Floats, s: Floats, order: int, shortest: float) -> Complexes:
    """∫ exp(iκs) / (iκ)^order (κ − k) dκ over κ > 0, less a polynomial in s that the sum over the corners removes."""
    s = np.where(s == 0, 1e-100, s)
    z = 1j * k * s
    turn = np.where(k.imag == 0, -np.pi * side, np.angle(-k)) - np.pi / 2 * np.sign(s)
    log = np.log(np.abs(k)) + np.log(np.abs(s)) + 1j * turn
    value, crossed = scaled_e1(z), np.abs(turn) > np.pi
    fade = np.broadcast_to(np.cos(np.pi / 2 * np.clip(1.5 * np.abs(k) / shortest - 0.5, 0, 1)) ** 2, s.shape)
    value[crossed] -= 2j * np.pi * np.sign(turn[crossed]) * fade[crossed] * np.exp(z[crossed])
    if not order:
        return value
    value = (value - (digamma(1) - log) - (order - 1) * z * (digamma(2) - log)) / (1j * k) ** order
    small = np.abs(z) < 0.03  # where that difference cancels
    z, log = z[small], log[small]
    value[small] = s[small] ** order * sum(
        z ** (n - order) / factorial(n) * (digamma(n + 1) - log) for n in range(order, order + 7)
    )
    return value


@dataclass(frozen=True)
class PressurePatch:
    """A uniform pressure p exp(−iωt) on the rectangle |x| < half_length, |y| < half_breadth, which moves along +x.

    The water is deep, and ``frequency`` is ω as seen from the patch. At τ = speed · frequency / gravity = 1/4 there is no
    bounded solution, and the methods raise `SolverError`.
    """

    half_length: float
    half_breadth: float
    speed: float
    frequency: float
    gravity: float = 9.81

    def __post_init__(self) -> None:
        if (
            not all(map(isfinite, vars(self).values()))
            or min(self.half_length, self.half_breadth, self.gravity) <= 0
            or self.speed < 0
        ):
            raise InputError(
                "PressurePatch: give finite numbers, with positive sizes and gravity, and a speed that is not negative."
            )

    @property
    def _pressure(self) -> MovingPressure:
        rectangle = (-self.half_length, self.half_length), (-self.half_breadth, self.half_breadth)
        return MovingPressure((rectangle,), self.speed, self.frequency, self.gravity)

    def elevation(self, x: ArrayLike, y: ArrayLike) -> complex | Complexes:
        """ρgζ/p, at a point or at arrays of them. Where it jumps, on an edge, this is the mean of the two sides."""
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            raise InputError("PressurePatch.elevation: give finite coordinates.")
        values = np.vectorize(self._pressure.elevation, otypes=[complex])(x, y)
        return values if values.ndim else complex(values)

    def volume(self) -> complex:
        """The integral of ρgζ/p over the patch, in m²."""
        return self._pressure.volume(self._pressure.rectangles)
