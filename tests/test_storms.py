import numpy as np
import pytest
from support import ELASTIC, STORMS, waves

from megafloat.design.assessment import verdict
from megafloat.design.storms import Storms
from megafloat.sea.spectra import PiersonMoskowitz

SWEEP = waves("{ start = 0.2, stop = 1.1, step = 0.1 }", [180, 120])


def test_a_spectrum_returns_its_own_height_and_period():
    omega = np.geomspace(0.05, 200, 4000)
    density = PiersonMoskowitz(8.0, 11.0).density(omega)
    m0, m2 = np.trapezoid(density, omega), np.trapezoid(density * omega**2, omega)
    assert (4 * np.sqrt(m0), 2 * np.pi * np.sqrt(m0 / m2)) == pytest.approx((8, 11), rel=1e-4)


def test_the_highest_of_a_thousand_waves_is_1_86_hs():
    storms = Storms([PiersonMoskowitz(8.0, 11.0)], 1000, np.geomspace(0.1, 10, 500))
    assert 2 * storms.maxima(np.full(500, 1j)) == pytest.approx([1.8585 * 8], rel=1e-3)


@pytest.mark.parametrize(
    ("omega", "covered"),
    [
        (np.arange(0.2, 1.3, 0.02), True),
        (np.arange(0.2, 0.6, 0.02), False),
        (np.arange(0.34, 3, 0.02), False),
        ([0.2, 1.5], False),
        ([0.5], False),
    ],
)
def test_a_storm_is_covered_only_by_a_wide_and_fine_sweep(omega, covered):
    assert Storms([PiersonMoskowitz(8.0, 11.0)], 1000, np.array(omega)).covered[0] == covered


def test_stresses_and_verdicts(solve):
    results = solve(ELASTIC + SWEEP + STORMS)
    moment = results.max_vertical_bending_moment
    assert np.allclose(results.max_deck_stress, moment * 6 / 30)
    assert np.allclose(results.max_bottom_stress, moment * 10 / 30)

    found = verdict(results)
    place = results.max_bottom_stress.sel(storm=found.storm, wave_direction=np.radians(found.heading), x=found.x)
    assert (found.fibre, found.stress) == ("bottom", place.item())
    assert verdict(results.assign_attrs(allowable_stress=0.99 * found.stress)).status == "fail"
    passing = results.assign_attrs(allowable_stress=1.01 * found.stress)
    assert verdict(passing).status == "pass"
    assert verdict(passing.assign(covered=("storm", [True, False]))).status == "incomplete"
