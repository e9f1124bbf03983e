"""The mean drift force and the power, from the momentum and the energy of the waves far from the hull.

With their amplitude A(θ) = Σ A_m exp(imθ) and the incident wave heading for β, the order m carries away the power
(2ρg Cg/k) (|A_m|² + Re A_m exp(imβ)) more than it brings, and m/ω times that in angular momentum.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from megafloat.arrays import Complexes, Floats
from megafloat.hydro.far_field import angles
from megafloat.sea.water import Water


@dataclass(frozen=True, eq=False)
class MeanFlux:
    """For a wave of unit amplitude, by heading."""

    force: Floats
    """(headings, 2)."""
    yaw_moment: Floats
    """About the middle of the hull's plan."""
    power: Floats
    """Taken out of the waves."""


def mean_flux(far_field: Complexes, water: Water, omega: float, headings: Floats, middle: Floats) -> MeanFlux:
    """``far_field`` is A about ``middle``, (angles, headings), for waves whose crest is at the origin."""
    k = water.wavenumber(omega)
    theta = angles(len(far_field))
    travel = np.column_stack([np.cos(headings), np.sin(headings)])
    amplitude = far_field * np.exp(-1j * k * travel @ middle)

    orders = fft.fftfreq(len(theta), 1 / len(theta))[:, None]
    harmonics = fft.fft(amplitude, axis=0) / len(theta)
    interference = (harmonics * np.exp(1j * orders * headings)).real
    scale = 2 * water.specific_weight * water.group_velocity(omega) / k
    outgoing = scale * (np.abs(harmonics) ** 2 + interference)

    scattered = np.abs(amplitude.T) ** 2 @ np.column_stack([np.cos(theta), np.sin(theta)]) / len(theta)
    force = -scale * k / omega * (scattered + interference.sum(axis=0)[:, None] * travel)
    return MeanFlux(force, -np.sum(orders * outgoing, axis=0) / omega, -outgoing.sum(axis=0))


def flux_of_pairs(far_field: Complexes, water: Water, omega: float, headings: Floats, middle: Floats) -> Complexes:
    """Q of the force in x and y and of the yaw moment about ``middle``, (3, headings, headings).

    Waves of the amplitudes a and one frequency give Re Σ Σ a_i a_j* Q_ij. The arguments are those of `mean_flux`.
    """
    k = water.wavenumber(omega)
    theta = angles(len(far_field))
    travel = np.array([np.cos(headings), np.sin(headings)])
    orders = fft.fftfreq(len(theta), 1 / len(theta))[:, None]
    harmonics = fft.fft(far_field, axis=0) / len(theta)
    incident = np.exp(1j * (orders * headings - k * middle @ travel))  # the conjugates of its own harmonics

    scattered = [(far_field.T * along) @ far_field.conj() / len(theta) for along in (np.cos(theta), np.sin(theta))]
    force = k * (scattered + harmonics.T @ incident * travel[:, None])
    moment = (orders * harmonics).T @ (harmonics.conj() + incident)
    form = -2 * water.specific_weight * water.group_velocity(omega) / (k * omega) * np.vstack([force, moment[None]])
    return (form + form.mT.conj()) / 2
