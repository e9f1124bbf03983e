"""The air's standing waves, against closed forms, and the PASS that leaving them out withholds."""

import numpy as np
import pytest
from cases import run

import megafloat
from megafloat.design.verdict import verdict
from verification.rows import example
from verification.runway import acoustic_resonance

QUAY = {
    "air": {"surface_loss": 0.05},
    "hull": {"length": 360, "breadth": 48, "draft": 8, "panel_size": 24},
    "cushions": [{"x": [-174, 174], "y": [-18, 18], "draft": 2, "height": 7}],
    "mass": {"centre": [0, 0, 0], "radii": [16, 104, 105]},
    "waves": {"frequencies": {"start": 0.3, "stop": 0.9, "step": 0.04}, "headings": [180]},
    "output": {"drift": False},
    "storms": {"states": [{"hs": 2.5, "tp": 14}]},
    "check": {},
}


def test_a_fixed_slot_rings_where_the_yielding_water_slows_the_sound():
    """ω = πc / L √(1 + κP0/ρgH). The slot is so narrow that the water's inertia hardly counts."""
    length, height = 3000, 10
    closed_form = np.pi * 343 / length / np.sqrt(1 + 1.4 * (1e5 + 1025 * 9.81) / (1025 * 9.81 * height))
    omega = closed_form * np.arange(0.9, 1.1, 0.005)
    slot = {
        "air": {"acoustic_modes": 1, "surface_loss": 0.02},
        "hull": {"length": length + 2, "breadth": 4, "draft": 1.5, "panel_size": 40},
        "cushions": [{"x": [-length / 2, length / 2], "y": [-1, 1], "draft": 1, "height": height}],
        "mass": {"fixed": True},
        "waves": {"frequencies": omega.tolist(), "headings": [180]},
        "output": {"drift": False},
    }
    results = run(slot)
    ringing = results.radiation_damping.sel(radiating_dof="Pitch", influenced_dof="Pitch")
    assert float(ringing.idxmax()) == pytest.approx(closed_form, rel=0.02)
    assert float(results.neglected_acoustic_frequency) == pytest.approx(2 * closed_form, rel=1e-3)


def test_a_limber_hull_lowers_the_resonance_to_a_third(solve):
    results = solve(
        example(
            "runway-1ac", "[storms]", acoustic_modes=0, panel_size=100.0, modes=12, frequencies=[0.2], headings=[180]
        )
    )
    end_walls = 1 + 2 * 10 * 140 * 1895**2 / (20 * 3800**3 / 12)  # on the stiffness in pitch; an endless beam has none
    assert float(results.neglected_acoustic_frequency) == pytest.approx(
        acoustic_resonance(1) * end_walls**0.5, rel=0.05
    )


def test_a_resonance_above_the_range_still_withholds_the_pass():
    """Between rigid walls this air would ring at 3.1 rad/s."""
    uniform = run(QUAY)
    advice = "Set air.acoustic_modes = 2"
    assert advice in " ".join(verdict(uniform).reasons)
    assert advice in " ".join(megafloat.check(megafloat.build_case(QUAY))["warnings"])
    enough, many = (run(QUAY, {"air.acoustic_modes": count}) for count in (2, 8))
    assert "acoustic" not in " ".join(verdict(enough).reasons)
    falls = [float(each.check_value.sel(check="air_escape")) for each in (uniform, enough, many)]
    assert falls[0] < 0.9 * falls[2]
    assert falls[1] == pytest.approx(falls[2], rel=0.03)
