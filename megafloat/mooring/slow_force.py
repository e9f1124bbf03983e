"""The second-order force of one sea on the modes: its mean, its slow part, and the wave-drift damping.

The force is Re Σi Σj ai aj* Qij exp(−i(ωi − ωj)t). Its mean is 2 ∫ S T dω, with T the diagonal of Q, and its spectrum is

    S_F(μ) = 8 ∫ S(ω + μ) S(ω) Q Qᴴ dω          (Pinkster).

Newman's approximation is Qij = (Ti + Tj)/2. In a short-crested sea the same rule joins two directions.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.sea.spectra import SeaState

BAND_POINTS = 128
_FINE_POINTS = 1500
_FINE_RANGE = np.array([1e-6, 0.9995])
"""Fractions of the sea's energy."""
_BAND_RANGE = (1e-4, 0.9996)
"""Fractions of ∫ (S |T|)² dω, which is the slow force's spectrum at μ = 0."""


def interpolation(new: Floats, old: Floats) -> Floats:
    """(new, old): the weights of straight lines between the old points, and of level ones beyond them."""
    place = np.interp(new, old, np.arange(len(old)))
    return np.maximum(1 - np.abs(place[:, None] - np.arange(len(old))), 0)


@dataclass(frozen=True, eq=False)
class Drift:
    """Beyond its highest frequency the drift is taken to stay as it is there."""

    state: SeaState
    omega: Floats
    coefficients: Floats
    """T, (frequencies, directions, modes)."""
    weights: Floats
    """Of the directions. They add up to 1."""
    qtf: Complexes | None = None
    """(frequencies, frequencies, modes), averaged over the directions."""
    qtf_omega: Floats | None = None

    @cached_property
    def _averaged(self) -> Floats:
        return self.weights @ self.coefficients

    @cached_property
    def _fine(self) -> tuple[Floats, Floats]:
        """Frequencies, and T at them."""
        low, high = self.state.quantile(_FINE_RANGE)
        omega = np.geomspace(low, high, _FINE_POINTS)
        return omega, np.column_stack([np.interp(omega, self.omega, each) for each in self._averaged.T])

    @cached_property
    def mean(self) -> Floats:
        omega, drift = self._fine
        return 2 * np.trapezoid(self.state.density(omega)[:, None] * drift, omega, axis=0)

    def per_speed(self, gravity: float) -> Floats:
        """The mean force's gain for each m/s at which the hull moves against the waves.

        Aranha's formula is b = (ω/g)(ω dT/dω + 4T). By parts, 2 ∫ S b dω = (2/g) ∫ (2ω S − ω² dS/dω) T dω.
        """
        omega, drift = self._fine
        density = self.state.density(omega)
        weight = 2 * omega * density - omega**2 * np.gradient(density, omega)
        return 2 / gravity * np.trapezoid(weight[:, None] * drift, omega, axis=0)

    @cached_property
    def band(self) -> Floats:
        """Even frequencies over which the slow force arises. The modes must be of one unit."""
        omega = self._fine[0]
        size = np.interp(omega, self.omega, np.sum(self.coefficients**2, axis=2) @ self.weights)
        cumulative = np.cumsum(self.state.density(omega) ** 2 * (size + 1e-9 * size.max() + 1e-200) * omega)
        low, high = np.interp(_BAND_RANGE, cumulative / cumulative[-1], omega)
        return np.linspace(low, high, BAND_POINTS)

    @property
    def step(self) -> float:
        return float(self.band[1] - self.band[0])

    @cached_property
    def amplitudes(self) -> Floats:
        """√(2 S Δω) on the band."""
        return np.sqrt(2 * self.state.density(self.band) * self.step)

    @cached_property
    def beyond_newman(self) -> Complexes | None:
        """What the QTF adds to Newman's approximation. This is interpolated, so that the diagonal keeps the finer drift."""
        if self.qtf is None:
            return None
        diagonal = np.einsum("iim->im", self.qtf)
        return self.qtf - (diagonal[:, None] + diagonal) / 2

    @cached_property
    def kernel(self) -> Complexes:
        """(differences, band, modes): ai aj Qij with i = j + the difference, and zero where i is beyond the band."""
        drift = interpolation(self.band, self.omega) @ self._averaged
        qtf = (drift[:, None] + drift) / 2 + 0j
        if self.beyond_newman is not None and self.qtf_omega is not None:
            between = interpolation(self.band, self.qtf_omega)
            qtf += between @ np.tensordot(between, self.beyond_newman, 1)
        j = np.arange(BAND_POINTS)
        i = j + j[:, None]
        inside, i = i < BAND_POINTS, np.minimum(i, BAND_POINTS - 1)
        return (inside * self.amplitudes[i] * self.amplitudes)[..., None] * qtf[i, j]

    @cached_property
    def _spectrum(self) -> Complexes:
        """(differences, modes, modes)."""
        spectrum = np.swapaxes(self.kernel, 1, 2) @ self.kernel.conj()
        if len(self.weights) > 1:  # each of a pair of waves brings a quarter of T's variance over the directions
            scatter = self.coefficients - self._averaged[:, None]
            variance = np.swapaxes(scatter, 1, 2) @ (self.weights[:, None] * scatter)
            energy = self.amplitudes**2
            padded = np.pad(energy, BAND_POINTS)
            j = np.arange(BAND_POINTS)
            partners = padded[BAND_POINTS + j + j[:, None]] + padded[BAND_POINTS + j - j[:, None]]
            spectrum += np.tensordot(partners * energy / 4 @ interpolation(self.band, self.omega), variance, 1)
        return 2 * spectrum / self.step

    def spectrum(self, mu: Floats) -> Complexes:
        """S_F, (mu, modes, modes)."""
        return np.tensordot(interpolation(mu, self.step * np.arange(BAND_POINTS)), self._spectrum, 1)


def wave_drift_damping(per_speed: Floats, heading: float) -> Floats:
    """(2, 2), in surge and sway, from `Drift.per_speed` in those two. It acts along the force, and is never negative."""
    along_waves = per_speed @ [np.cos(heading), np.sin(heading)]
    return (
        np.outer(per_speed, per_speed) * along_waves / (per_speed @ per_speed) if along_waves > 0 else np.zeros((2, 2))
    )
