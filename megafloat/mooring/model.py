"""What the station-keeping analysis is given: a moored floater, and one storm from one heading."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from megafloat.arrays import Complexes, Floats
from megafloat.mooring.slow_force import interpolation
from megafloat.mooring.system import Moorings
from megafloat.sea.spectra import SeaState

SLOW_FREQUENCIES = np.concatenate([np.geomspace(1e-5, 2e-3, 16)[:-1], np.exp(np.arange(np.log(2e-3), 1.0, 0.016))])
"""In rad/s. Their ratio resolves a resonance with the least damping."""
TETHER = 2e-4
"""In rad/s: the natural frequency of a spring on every mode, which keeps the equations regular inside a gap."""
_LOWEST_MODES = 6
_SLOW_MODE = 0.3
"""In rad/s. Every mode below it is kept."""
_SLIGHT = 0.02
"""A static shape is left out if it is so much smaller than the largest."""


@dataclass(frozen=True, eq=False)
class Moored:
    """Positions are from that at rest. Matrices are (modes, modes), and have nothing of the lines and dolphins."""

    moorings: Moorings
    free: Floats
    """(modes, degrees of freedom): the motions that hinges and fixed bodies allow."""
    stiffness: Floats
    omega: Floats
    inertia: Floats
    damping: Floats
    """Each (frequencies, modes, modes), with the added mass and the radiation damping."""
    slow_damping: Floats
    """The damping as the frequency goes to zero."""
    watched: Floats
    """(points, 2, modes): the horizontal motion of the points whose offset is checked."""

    @cached_property
    def basis(self) -> Floats:
        """(modes, shapes), of unit inertia: the lowest modes, and the static shapes under the moorings' loads.

        With those shapes, the moorings' points move under any steady load nearly as they would with all the modes.
        """
        free = self.free
        mass, stiffness = (free.T @ (each + each.T) / 2 @ free for each in (self.inertia[0], self.stiffness))
        squares, shapes = eigh(stiffness, mass)
        shapes = free @ shapes
        count = max(_LOWEST_MODES, int(np.sum(squares < _SLOW_MODE**2)))
        if len(squares) <= 2 * _LOWEST_MODES or len(squares) <= count:
            return shapes
        roots = np.sqrt(squares[count:, None])
        static = (self.moorings.motion @ shapes[:, count:]).T / roots
        static /= np.maximum(np.linalg.norm(static, axis=0), 1e-6 * np.linalg.norm(static, axis=0).max() + 1e-300)
        directions, sizes, _ = np.linalg.svd(static, full_matrices=False)
        further = np.linalg.qr(directions[:, sizes > _SLIGHT * sizes.max()] / roots)[0]
        return np.hstack([shapes[:, :count], shapes[:, count:] @ further])

    def reduced(self, matrix: Floats) -> Floats:
        return self.basis.T @ matrix @ self.basis

    @cached_property
    def local(self) -> Floats:
        """(local, shapes)."""
        return self.moorings.motion @ self.basis

    @cached_property
    def own_stiffness(self) -> Floats:
        """In the basis, with the tether."""
        return self.reduced(self.stiffness) + TETHER**2 * np.eye(self.basis.shape[1])

    @cached_property
    def _coefficients(self) -> tuple[Floats, Floats]:
        return self.reduced(self.inertia), self.reduced(self.damping - self.slow_damping)

    def coefficients(self, mu: Floats) -> tuple[Floats, Floats]:
        """Inertia and damping in the basis, (mu, shapes, shapes). Below the lowest frequency the radiation dies as μ⁴."""
        between = interpolation(mu, self.omega)
        inertia, radiation = self._coefficients
        fading = np.minimum(mu / self.omega[0], 1)[:, None] ** 4
        return np.tensordot(between, inertia, 1), np.tensordot(between * fading, radiation, 1) + self.reduced(
            self.slow_damping
        )

    @cached_property
    def slow_coefficients(self) -> tuple[Floats, Floats]:
        return self.coefficients(SLOW_FREQUENCIES)


@dataclass(frozen=True, eq=False)
class Drag:
    """Forces −|v − U| (v − U) times ``force``, one for each velocity v = ``velocity`` q̇."""

    velocity: Floats
    force: Floats
    """Each (elements, modes)."""
    current: Floats
    """U."""
    in_waves: Complexes | None = None
    """(frequencies, directions, elements): the flow past each in the waves. By default it is the hull's own velocity."""


@dataclass(frozen=True, eq=False)
class Storm:
    state: SeaState
    weights: Floats
    """Of the directions of its waves. They add up to 1."""
    motions: Complexes
    """(frequencies, directions, modes): of first order, with no fenders."""
    drift: Floats
    """(frequencies, directions, modes)."""
    duration: float
    risk: float | None
    """That the extreme value is passed in that time. With none, it is the expected largest value."""
    steady_force: Floats
    """Of wind and current."""
    damping: Floats
    """Linear, of the slow motion alone: the wave drift's."""
    drag: Drag | None = None
    wind_force: Floats | None = None
    """The part of the steady force that varies with the gusts."""
    wind_speed: float = 0.0
    qtf: Complexes | None = None
    qtf_omega: Floats | None = None
    """As in `Drift`."""
    flexibility: Complexes | None = None
    """(frequencies, modes, dolphins): the motion under a unit force along each dolphin's direction."""
    drift_beyond: Floats | None = None
    """(directions, modes): above the highest frequency. By default it stays as it is there."""

    @property
    def exposure(self) -> float:
        """The time in which the extreme value is crossed once. By Gumbel's law the mean largest is crossed e^−γ times."""
        return float(self.duration / (-np.log1p(-self.risk) if self.risk else np.exp(-np.euler_gamma)))
