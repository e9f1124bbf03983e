"""The slow force and the slow motion, against closed forms and a simulation in time."""

from dataclasses import replace

import numpy as np
import pytest

from megafloat.mooring.extremes import analyse
from megafloat.mooring.peaks import Part, Skew, largest
from megafloat.mooring.simulation import storm_maxima
from megafloat.mooring.slow_force import Drift, wave_drift_damping
from megafloat.sea.spectra import SeaState, jonswap
from verification.slow_drift import analysed, described, drawn, simulated

SEA = SeaState.of(4.0, jonswap(3.3), "tp", 10.0)
OMEGA = np.linspace(0.2, 6, 300)
NOTHING = Part(0, 0, 0)


def test_a_constant_drift_has_a_deviation_equal_to_its_mean():
    drift = Drift(SEA, OMEGA, np.full((len(OMEGA), 1, 1), 3.0), np.ones(1))
    mu = np.linspace(0, 3, 2000)
    assert drift.mean[0] == pytest.approx(2 * 3.0 * 4.0**2 / 16, rel=2e-3)
    assert np.sqrt(np.trapezoid(drift.spectrum(mu)[:, 0, 0].real, mu)) == pytest.approx(drift.mean[0], rel=0.07)


def test_wave_drift_damping_is_aranhas_and_never_negative():
    coefficient = np.minimum(OMEGA, 1.0) ** 2
    gain = Drift(SEA, OMEGA, coefficient[:, None, None], np.ones(1)).per_speed(9.81)[0]
    aranha = OMEGA / 9.81 * (OMEGA * np.gradient(coefficient, OMEGA) + 4 * coefficient)
    assert gain == pytest.approx(2 * np.trapezoid(SEA.density(OMEGA) * aranha, OMEGA), rel=0.02)
    assert wave_drift_damping(np.array([0, gain]), np.pi / 6) == pytest.approx(np.diag([0, gain / 2]))
    assert not wave_drift_damping(np.array([-gain, 0]), 0.0).any()


def test_a_gaussian_response_peaks_by_rices_formula():
    gaussian = Skew(np.zeros(1), np.zeros(1), np.ones(1))
    level = sum(largest(gaussian, NOTHING, NOTHING, Part(4, 4, 4), 2 * np.pi * 1000))
    assert level == pytest.approx(2 * np.sqrt(2 * np.log(1000)), rel=2e-3)


def test_the_square_of_an_envelope_peaks_by_the_exponential_law():
    """|z|² crosses x at the rate σ_ṙ √(x/2π) e^−x, where its mean is 1."""
    level = 1 + sum(largest(Skew(np.ones(1), np.zeros(1), np.ones(1)), Part(1, 0, 1), NOTHING, NOTHING, 1e4))
    assert 1e4 * np.sqrt(level / (2 * np.pi)) * np.exp(-level) == pytest.approx(1, rel=0.15)


def test_the_blocks_of_a_simulation_give_a_longer_storms_maximum():
    blocks = np.random.default_rng(1).gumbel(size=(50, 256))
    for risk, expected in ((None, np.log(12) + np.euler_gamma), (0.01, np.log(12 / 0.01005))):
        found, error = storm_maxima(blocks, 12, risk)
        assert found.mean() == pytest.approx(expected, rel=0.05)
        assert error.mean() == pytest.approx(found.std(), rel=0.35)


@pytest.mark.parametrize("kind", ["chain", "buckling"])
def test_the_extreme_offset_is_that_of_simulations_in_time(kind):
    case = drawn(50, kind)
    offset, load, _ = analysed(case)
    offsets, loads = simulated(case, 48)
    assert 0.95 < offset / offsets.mean() < 1.15
    assert 0.9 < load / loads.mean() < 1.2


def test_a_floater_that_drifts_away_from_its_only_fenders_is_not_held():
    case = drawn(3, "linear")
    one_sided = tuple(replace(each, opposed=False) for each in case.dolphins)
    assert analyse(*described(case))[0].is_held
    assert not analyse(*described(replace(case, dolphins=one_sided, heading=4.0)))[0].is_held


def test_a_resonance_on_the_fenders_above_the_range_is_bounded():
    case = replace(drawn(0, "linear"), lag=0.0, wind=0.0, drag=0.0, drift=1.0, damping=0.02)
    moored, storm = described(case)
    whole = analyse(moored, storm)[0]
    kept = moored.omega < 0.8 * 2 * np.pi / whole.slow_period
    moored = replace(moored, omega=moored.omega[kept], inertia=moored.inertia[kept], damping=moored.damping[kept])
    cut = analyse(
        moored,
        replace(storm, motions=storm.motions[kept], drift=storm.drift[kept], flexibility=storm.flexibility[kept]),
    )[0]
    assert cut.travel.max() < 0.5 * whole.travel.max()
    assert np.max(cut.travel + cut.unresolved_travel) > whole.travel.max()
