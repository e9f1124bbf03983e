"""Drag and quadratic vents, against simulations with the true quadratic force, and against linear damping."""

import json

import numpy as np
import pytest
from cases import BARGE, RUNWAY, changed, run
from scipy.interpolate import CubicSpline

import megafloat
from megafloat.api import write_report
from megafloat.design.verdict import verdict
from megafloat.mesh.box import Box, mesh_box
from megafloat.mesh.cushions import Cushion
from megafloat.mesh.sharp_edges import sharp_edges
from megafloat.response.sections import SECTION_LOADS
from megafloat.sea.spectra import SeaState, jonswap

PEAK = np.sqrt(2 * np.log(1000))
GAUSSIAN = np.sqrt(8 / np.pi)
COARSE = {"hull.panel_size": 12.0, "check.second_mesh": 2.0}
WAVES = {"frequencies": {"start": 0.2, "stop": 1.8, "step": 0.02}, "headings": [90]}
ROLLING = changed(BARGE, COARSE | {"mass.centre": [0, 0, 3], "waves": WAVES})
STORMS = [{"hs": 1.0, "tp": 9.5}, {"hs": 4.0, "tp": 9.5}]
SAMPLES, STEP = 2**16, 0.25
OMEGA = 2 * np.pi * np.fft.rfftfreq(SAMPLES, STEP)


def random_waves(hs, tp, omega):
    """Amplitudes on `OMEGA`, for four and a half hours, within the solved range."""
    density = SeaState.of(hs, jonswap(), "tp", tp).density(OMEGA.clip(omega[0], omega[-1]))
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(OMEGA)))
    return np.sqrt(2 * density * OMEGA[1]) * phases * (omega[0] <= OMEGA) * (omega[-1] >= OMEGA)


def on_the_record(omega, values):
    return CubicSpline(omega, values)(OMEGA.clip(omega[0], omega[-1]))


def in_time(amplitudes):
    return np.fft.irfft(amplitudes.conj(), SAMPLES) * SAMPLES / 2


def simulated(free, mobility, law):
    """The periodic x(t) with x = free − mobility · law(x), where the law acts at each instant.

    A linear part is moved to the left, only so that the iteration converges.
    """
    x = in_time(free)
    for _ in range(400):
        slope = 0.75 * np.quantile(np.abs(law(1.001 * x) - law(x)) / np.abs(0.001 * x), 0.999)
        rest = np.fft.rfft(law(x) - slope * x).conj() * 2 / SAMPLES
        x, before = in_time((free - mobility * rest) / (1 + mobility * slope)), x
        if np.std(x - before) < 1e-5 * np.std(x):
            return x, np.fft.rfft(law(x)).conj() * 2 / SAMPLES
    raise AssertionError("the simulation did not converge")


def test_a_rolling_barge_follows_the_true_quadratic_force():
    damping = 2e8
    matrix = np.diag([0, 0, 0, damping, 0, 0]).tolist()
    tables = changed(ROLLING, {"storms.states": STORMS, "waves.frequencies": "auto", "waves.tolerance": 0.005})
    results = run(tables, {"mass.quadratic_damping_matrix": matrix})
    omega, w = results.omega.values, OMEGA.clip(1e-3)[:, None, None]
    added, radiated, forces = (
        on_the_record(omega, results[name].values) for name in ("added_mass", "radiation_damping", "excitation_force")
    )
    inverse = np.linalg.inv(
        results.hydrostatic_stiffness.values - w**2 * (results.inertia_matrix.values + added) - 1j * w * radiated
    )
    plain = run(tables)
    assert np.allclose(plain.RAO.sel(omega=omega[0]), results.RAO[0])
    for number, storm in enumerate(STORMS):
        free = np.einsum("wij,wj->wi", inverse, forces[:, 0]) * random_waves(**storm, omega=omega)[:, None]
        _, moment = simulated(
            -1j * OMEGA * free[:, 3], -1j * OMEGA * inverse[:, 3, 3], lambda v: damping * np.abs(v) * v
        )
        roll = np.std(in_time((free[:, 3] - inverse[:, 3, 3] * moment) * (OMEGA > 0.1)))
        found = float(results.max_RAO[number, 0, 3]) / PEAK
        assert found == pytest.approx(roll, rel=0.05)
        assert found * PEAK < 0.9 * plain.max_RAO[number, 0, 3]


CUSHION = {"x": [-27, 27], "y": [-7, 7], "draft": 1.0, "height": 5.0}
VENTED = changed(
    ROLLING, {"mass.centre": [0, 0, -1], "cushions": [CUSHION], "waves.headings": [180], "air.surface_loss": 0.05}
)
VENTED = changed(VENTED, {"waves.frequencies.step": 0.04})


@pytest.fixture(scope="module")
def linear_vents():
    """With no outflow, and with some. They give the chamber as a source of pressure, with its own impedance."""
    return [run(VENTED, {"cushions.0.outflow": outflow, "check": None}) for outflow in (0.0, 0.05)]


@pytest.mark.parametrize("area", [1.0, 4.0, 12.0])
def test_a_vented_cushion_follows_the_true_quadratic_flow(linear_vents, area):
    results = run(VENTED, {"cushions.0.vent_area": area, "storms.states": STORMS})
    loss = 1.225 * (1 + 1025 * 9.81 / 1e5) / (2 * (0.6 * area) ** 2)
    omega = results.omega.values
    (shut, opened), heaves = (
        [each[name].values[:, 0, k] for each in linear_vents] for name, k in (("cushion_pressure", 0), ("RAO", 2))
    )
    per_flow = [on_the_record(omega, (first - second) / (0.05 * opened)) for first, second in ((shut, opened), heaves)]
    impedance = per_flow[0] * np.where(omega[-1] < OMEGA, omega[-1] / OMEGA.clip(1e-9), 1)
    for number, storm in enumerate(STORMS):
        waves = random_waves(**storm, omega=omega)
        flow, pressure = simulated(
            on_the_record(omega, shut) * waves / impedance, 1 / impedance, lambda q: loss * np.abs(q) * q
        )
        flows = np.fft.rfft(flow).conj() * 2 / SAMPLES
        heave = np.std(in_time(on_the_record(omega, heaves[0]) * waves - per_flow[1] * flows))
        found = [
            float(results.max_cushion_pressure[number, 0, 0]) / PEAK,
            float(results.max_RAO[number, 0, 2]) / PEAK,
            float(results.mean_absorbed_power[number, 0, 0]),
        ]
        expected = [np.std(in_time(pressure)), heave, np.mean(in_time(pressure) * flow)]
        assert found[:2] == pytest.approx(expected[:2], rel=0.05)
        # Where the pressure is the Gaussian one, and not the flow, the linearised power is 0.92 of the true one.
        assert 0.92 < found[2] / expected[2] < 1.05


def variance(results, values, hs, tp):
    omega = results.omega.values
    return np.trapezoid(np.abs(values.T) ** 2 * SeaState.of(hs, jonswap(), "tp", tp).density(omega), omega).T


def test_a_members_drag_reaches_the_modes_and_the_section_loads_as_a_damper_there_would():
    point = [150.0, 12.0, -2000.0]  # so deep that the water lies still
    member = {
        "start": point,
        "end": [150.0, 12.0, 1.0],
        "diameter": 30.0,
        "drag_coefficient": 0.0,
        "end_drag_coefficient": 50.0,
    }
    tables = changed(
        RUNWAY,
        {
            "waves": {"frequencies": {"start": 0.25, "stop": 1.0, "step": 0.05}, "headings": [120]},
            "hull.panel_size": 40.0,
        },
    )
    tables |= {"storms": {"states": [{"hs": 4.0, "tp": 12.0}]}, "check": {"second_mesh": 2.0}}
    dragged = run(tables, {"members": [member]})
    damping = 1e7
    for _ in range(6):
        damper = {"moorings": [{"point": point, "damping": [0, 0, damping]}], "storms": None, "check": None}
        linear = run(tables, damper)
        speed = np.sqrt(variance(linear, linear.joint_load.values[:, 0, 0, 2] / damping, 4.0, 12.0))
        damping = float(damping**0.3 * (GAUSSIAN * speed * 1025 / 2 * 50 * np.pi / 4 * 900) ** 0.7)
    away = np.abs(dragged.x.values - 150) > 3
    for name in SECTION_LOADS[2:5]:
        expected, free = (
            PEAK * np.sqrt(variance(each, each[name].values[:, 0], 4.0, 12.0)) for each in (linear, dragged)
        )
        expected = np.interp(dragged.x, linear.x, expected)
        assert np.abs(dragged[f"max_{name}"].values[0, 0] - expected)[away].max() < 0.005 * expected.max()
        assert np.abs(free - expected).max() > 0.05 * expected.max()


def test_drag_drives_a_stiffly_held_member_with_morisons_force_and_its_peaks_are_bounded():
    member = {"start": [0, 0, -12.0], "end": [0, 0, -10.0], "diameter": 50.0, "drag_coefficient": 1.0}
    tiny = {"length": 0.1, "breadth": 0.1, "draft": 0.1, "panel_size": 0.1}
    tables = {"hull": tiny, "members": [member], "waves": changed(WAVES, {"headings": [135], "frequencies.step": 0.05})}
    tables |= {
        "moorings": [{"stiffness": [1e9] * 3 + [1e11] * 3, "allowable_force": 1e9}],
        "storms": {"states": STORMS[1:]},
    }
    results = run(tables, {"check.slow_drift": False})
    omega = results.omega.values
    sigma = np.sqrt(variance(results, omega * np.exp(-11 * omega**2 / 9.81), **STORMS[1]))
    factor = 1025 / 2 * 50 * 2
    check = next(check for check in verdict(results).checks if check.name == "joint_force")
    assert check.value == pytest.approx(PEAK * GAUSSIAN * factor * sigma**2, rel=0.01)
    assert check.bound == pytest.approx(factor * (PEAK * sigma) ** 2, rel=0.02)


def test_a_hull_that_rides_long_waves_feels_no_drag_from_them():
    swell = {
        "storms.states": [{"hs": 4.0, "tp": 60.0}],
        "waves.frequencies": {"start": 0.06, "stop": 0.2, "step": 0.01},
    }
    plain, dragged = run(ROLLING, swell), run(ROLLING, swell | {"hull.drag_coefficient": 20.0})
    assert dragged.max_RAO.values[0, 0, 1:4] == pytest.approx(plain.max_RAO.values[0, 0, 1:4], rel=5e-3)


def test_sharp_edges_take_the_faces_beside_them_on_any_mesh():
    for size in (8.0, 2.0):
        edges = sharp_edges(mesh_box(Box(60, 20, 4), size))
        assert edges.areas[edges.normals[:, 2] < -0.5].sum() == pytest.approx((1200 - 52 * 12) / 2, rel=0.08)
        assert edges.areas[edges.normals[:, 1] > 0.5].sum() == pytest.approx(240 / 2, rel=0.08)
    skirts = sharp_edges(mesh_box(Box(60, 20, 4), 3.0, [Cushion((-30, 30), (-10, 10), 1.0, 3.0)]))
    assert set(skirts.points[skirts.points[:, 2] < -1, 2]) == {-4}
    assert skirts.areas[skirts.points[:, 2] == -4].sum() == pytest.approx(160 * 3)


SPREAD = {
    "hull.drag_coefficient": 10.0,
    "waves.frequencies.step": 0.04,
    "storms": {"states": STORMS[1:], "spreading": 2},
}


def test_a_short_crested_sea_shares_one_drag_whatever_the_symmetry():
    quarter = run(ROLLING, SPREAD | {"waves.headings": {"start": 90, "stop": 180, "step": 15}})
    changes = {
        "waves.headings": {"start": 0, "stop": 345, "step": 15},
        "moorings": [{"point": [1, 1, 0], "stiffness": [1e-3, 0, 0]}],
    }
    whole = run(ROLLING, SPREAD | changes)
    assert (quarter.attrs["mirror_planes"], whole.attrs["mirror_planes"]) == ("xy", "")
    for name in ("max_RAO", "max_vertical_bending_moment", "max_torsional_moment"):
        own, other = (
            quarter[name].values[0],
            (whole if name == "max_RAO" else whole.sel(x=quarter.x))[name].values[0, 6:13],
        )
        assert np.abs(own - other).max() < 0.005 * own.max()


def test_the_drag_of_a_short_crested_head_sea_is_that_of_its_own_roll():
    changes = SPREAD | {"hull.drag_coefficient": 0.0, "waves.headings": {"start": 90, "stop": 180, "step": 15}}
    quadratic = run(ROLLING, changes | {"mass.quadratic_damping_matrix": [0, 0, 0, 2e8, 0, 0]})
    for heading in (6, 5, 0):
        linear = 1e7
        for _ in range(40):
            impedance = quadratic.hydrostatic_stiffness - quadratic.omega**2 * (
                quadratic.inertia_matrix + quadratic.added_mass
            )
            impedance = (impedance - 1j * quadratic.omega * quadratic.radiation_damping).transpose("omega", ...).values
            impedance[:, 3, 3] -= 1j * quadratic.omega.values * linear
            roll = np.linalg.solve(impedance, quadratic.excitation_force.values.mT)[:, 3]
            circle = np.arange(90, 450, 15)
            weights = np.cos(np.radians(circle - circle[heading])).clip(0) ** 2 / 6
            folded = np.abs((np.arange(24) + 6) % 12 - 6)
            angle, rate = (
                np.sqrt(weights @ variance(quadratic, roll * quadratic.omega.values[:, None] ** n, **STORMS[1])[folded])
                for n in (0, 1)
            )
            linear = np.sqrt(linear * GAUSSIAN * 2e8 * rate)
        assert quadratic.max_RAO.values[0, heading, 3] == pytest.approx(PEAK * angle, rel=0.015)


def test_other_seas_get_their_own_drag_and_the_report_says_what_it_supplies(tmp_path):
    changes = {
        "hull.drag_coefficient": 10.0,
        "check.deck_slope": 18.0,
        "waves": {"frequencies": "auto", "headings": [90]},
    }
    results = run(ROLLING, changes | {"storms.states": STORMS}, tmp_path / "run")
    assert results.max_RAO[1, 0, 3] < 3 * results.max_RAO[0, 0, 3]
    cause = json.loads((tmp_path / "run" / "summary.json").read_text())["explanation"]["causes"]["deck_slope"]
    assert 0.5 < cause["drag_fraction"] < 1
    assert "drag and vents supply" in (tmp_path / "run" / "report.html").read_text("utf-8")
    assert verdict(results).governing.sources["mesh"] is not None
    limiting = json.loads((tmp_path / "run" / "summary.json").read_text())["explanation"]["limiting_seas"]["deck_slope"]
    (tmp_path / "seas.csv").write_text(f"hs,tp\n1,9.5\n{limiting['governing']['hs']},9.5\n")
    again = write_report([tmp_path / "run"], tmp_path / "seas.csv", tmp_path / "other")[0][""]
    assert again.max_RAO[0].values == pytest.approx(results.max_RAO[0].values, rel=1e-4, abs=1e-6)
    assert verdict(again).governing.utilisation == pytest.approx(1, abs=0.01)


def test_an_orifice_between_chambers_takes_their_stability_as_a_link_does():
    divided = changed(
        VENTED, {"cushions.0.divide": [1, 2], "waves.frequencies": [0.6], "waves.headings": [90], "check": None}
    )
    joined, linked = (
        run(divided, {"orifices": [{"chambers": [0, 1], "area": 0.01}]}),
        run(divided, {"cushions.0.link": "a"}),
    )
    assert joined.hydrostatic_stiffness.values == pytest.approx(linked.hydrostatic_stiffness.values, rel=1e-9, abs=1e-3)
    seas = {
        "waves.frequencies": {"start": 0.3, "stop": 1.5, "step": 0.1},
        "storms.states": STORMS[:1],
        "check.second_mesh": 2.0,
    }
    wide, linked = (
        run(divided, seas | {"orifices": [{"chambers": [0, 1], "area": 300.0}]}),
        run(divided, seas | {"cushions.0.link": "a"}),
    )
    assert wide.max_RAO.values[0, 0, 1:4] == pytest.approx(linked.max_RAO.values[0, 0, 1:4], rel=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mass.quadratic_damping_matrix": [0, 0, 0, -1e8, 0, 0]}, "cannot be negative"),
        ({"mass.quadratic_damping_matrix": [1e5, 1e5]}, "six rigid modes"),
        (
            {"members": [{"start": [0, 0, 1], "end": [0, 0, 5], "diameter": 1.0, "drag_coefficient": 1.0}]},
            "under water",
        ),
        ({"orifices": [{"chambers": [0, 1], "area": 1.0}]}, "of the 0 chambers"),
    ],
)
def test_bad_drag_is_refused(changes, words):
    with pytest.raises(megafloat.InputError, match=words):
        megafloat.build_case(changed(BARGE, changes))
