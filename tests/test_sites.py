"""Several elastic bodies, their connectors, arrays of modules, and boxes that stand on the sea bed."""

import numpy as np
import pytest
from cases import changed, run

import megafloat
from megafloat.design.verdict import verdict
from megafloat.response.sections import SECTION_LOADS

BEAM = {
    "youngs_modulus": 2.1e11,
    "depth": 3.0,
    "neutral_axis": 1.5,
    "area": 1.0,
    "iy": 1.2,
    "iz": 40.0,
    "torsion_constant": 3.0,
    "shear_area_y": 0.6,
    "shear_area_z": 0.15,
    "damping": 0.01,
}
SHELL = {"youngs_modulus": 2.1e11, "thickness": 0.03, "bending_thickness": 0.5, "fibre_distance": 0.3, "depth": 3.0}
SHELL |= {"element_size": 5.0, "modes": 16, "damping": 0.01}
STIFF = [1e13, 1e13, 1e13, 1e15, 1e15, 1e16]
WAVES = {"frequencies": [0.5, 0.8, 1.0], "headings": [180, 130]}
SEAS = {
    "waves": {"frequencies": {"start": 0.25, "stop": 1.45, "step": 0.06}, "headings": [180, 120]},
    "storms": {"states": [{"hs": 0.8, "tz": 9.0}]},
    "check": {"allowable_stress": 2e8},
}


def box(length, x=0.0, y=0.0, size=8.0, breadth=20.0):
    return {"length": length, "breadth": breadth, "draft": 1.0, "panel_size": size, "offset": [x, y, 0]}


def halves(gap=0.2, beam=BEAM, stiffness=STIFF, **more):
    """A girder of 200 m, cut at x = 0."""
    places = {"aft": -50 - gap / 4, "fore": 50 + gap / 4}
    bodies = [{"name": name, "hull": box(100 - gap / 2, x), "beam": beam} for name, x in places.items()]
    connector = {"bodies": ["aft", "fore"], "point": [0, 0, 0.5], "stiffness": stiffness}
    return {"bodies": bodies, "connectors": [connector], "waves": WAVES, **more}


def misfit(found, expected):
    return float(np.abs(np.asarray(found) - np.asarray(expected)).max() / np.abs(expected).max())


def of_body(results, name):
    return results.isel(x=results.station_body.values == name)


@pytest.fixture(scope="module")
def whole():
    return run({"hull": box(200.0), "beam": BEAM, "waves": WAVES}).sel(x=0, method="nearest")


@pytest.fixture(scope="module")
def cut():
    return run(halves())


@pytest.mark.parametrize("gap", [0.2, 0.0])
def test_a_stiff_connector_carries_the_whole_girders_moment(whole, cut, gap):
    loads = (cut if gap else run(halves(gap))).joint_load.sel(joint="connector 1")
    errors = np.abs(loads.sel(component="My") - whole.vertical_bending_moment) / np.abs(
        whole.vertical_bending_moment
    ).max("omega")
    assert errors.max() < 0.02


def test_static_shapes_make_up_for_few_modes(cut):
    few = run(halves(beam=BEAM | {"modes": 10}))
    assert misfit(few.joint_load[..., 4], cut.joint_load[..., 4]) < 0.002
    assert np.abs(few.joint_load_truncation[..., 4]).max() < 0.02 * np.abs(cut.joint_load[..., 4]).max()
    assert "aft__Static 6" in cut.radiating_dof


def test_a_connector_balances_the_section_loads_beside_it(cut):
    loads = cut.joint_load.values[:, :, 0]
    for name, station, arm in (("aft", -2, 0.1), ("fore", 1, -0.1)):
        beside = of_body(cut, name).isel(x=station)
        own = np.stack([beside[load].values for load in SECTION_LOADS], axis=-1)
        expected = loads + arm * np.stack([0 * loads[..., 0]] * 4 + [-loads[..., 2], loads[..., 1]], axis=-1)
        # The wall at the cut lies beyond these stations, and its pressure is all that is missing.
        for k in (1, 2, 3, 4, 5):
            assert misfit(own[..., k], expected[..., k]) < 0.01
    for name, end in (("aft", 0), ("fore", -1)):
        free = of_body(cut, name).vertical_bending_moment
        assert np.abs(free.isel(x=end)).max() < 1e-3 * np.abs(free).max()


def test_connector_loads_obey_froude_scaling():
    def scaled(s):
        powers = {
            "youngs_modulus": 1,
            "depth": 1,
            "neutral_axis": 1,
            "area": 2,
            "iy": 4,
            "iz": 4,
            "torsion_constant": 4,
        }
        powers |= {"shear_area_y": 2, "shear_area_z": 2, "damping": 0}
        tables = halves(1.0, {key: value * s ** powers[key] for key, value in BEAM.items()} | {"modes": 12})
        for body in tables["bodies"]:
            body["hull"] = {key: (s * np.array(value)).tolist() for key, value in body["hull"].items()}
        tables["connectors"][0] |= {
            "point": [0, 3 * s, 0.5 * s],
            "stiffness": [1e8 * s**2] * 3 + [1e9 * s**4] * 3,
            "damping": [1e6 * s**2.5] * 3 + [1e8 * s**4.5] * 3,
        }
        loads = run(tables, {"waves.frequencies": [0.8 / np.sqrt(s)]}).joint_load.values
        return loads / np.repeat([s**2, s**3], 3)

    model, full = scaled(0.02), scaled(1.0)
    assert max(misfit(model[..., k], full[..., k]) for k in range(6)) < 2e-3


def test_energy_balances_with_elastic_modules():
    results = run(
        halves(2.0, BEAM | {"modes": 12}, [1e8] * 3),
        {
            "connectors.0.damping": [3e7] * 3 + [1e9] * 3,
            "bodies.0.hull.panel_size": 4.0,
            "bodies.1.hull.panel_size": 4.0,
        },
    )
    q = results.RAO.values
    lost = (
        results.omega.values[:, None] ** 2
        / 2
        * np.einsum("whi,ij,whj->wh", q.conj(), results.structural_damping.values, q).real
    )
    assert misfit(results.power_from_waves, lost) < 0.01


@pytest.mark.parametrize("structure", [{"beam": BEAM | {"modes": 12}}, {"shell": SHELL}])
def test_a_body_far_from_the_axes_has_the_loads_that_it_has_alone(structure):
    alone = run({"hull": box(100.0), **structure, **SEAS})
    bodies = [
        {"name": "buoy", "hull": box(1.0, -300, 400, 1.0, 1.0)},
        {"name": "pier", "hull": box(100.0, 30, -70), **structure},
    ]
    apart = run({"bodies": bodies, **SEAS})
    for name in (*SECTION_LOADS, "stress"):
        assert misfit(apart[f"max_{name}"], alone[f"max_{name}"]) < 2e-3, name
    own, other = (verdict(each).checks[0] for each in (apart, alone))
    assert own.bound == pytest.approx(other.bound, rel=2e-3)
    assert own.place.startswith("pier")


def test_an_array_is_its_modules_listed_one_by_one():
    beam = BEAM | {"modes": 9}
    cushions = [{"x": [-15, 15], "y": [-6, 6], "draft": 0.5, "height": 2.0, "divide": [2, 1], "link": "air"}]
    array = {"name": "m", "hull": box(40.0, size=12.0), "beam": beam, "cushions": cushions}
    joint = {"stiffness": [1e8] * 3 + [1e9] * 3}
    repeated = {
        "bodies": [array | {"repeat": {"count": [2, 2], "step": [42, 23]}}],
        "connectors": [
            {"bodies": ["m_0_0", "m_1_0"], "point": [21, 5, 0], "repeat": True, **joint},
            {"bodies": ["m_1_0", "m_1_1"], "point": [50, 11.5, 0], "repeat": True, **joint},
        ],
        "moorings": [{"body": "m_0_1", "stiffness": [1e6, 1e6, 0], "repeat": "x"}],
        "waves": WAVES,
    }
    listed = {
        "bodies": [],
        "waves": WAVES,
        "moorings": [{"body": f"m_{i}_1", "stiffness": [1e6, 1e6, 0]} for i in (0, 1)],
    }
    for i, j in np.ndindex(2, 2):
        air = cushions[0] | {"x": [42 * i - 15, 42 * i + 15], "y": [23 * j - 6, 23 * j + 6], "link": f"{i}{j}"}
        listed["bodies"].append(
            array | {"name": f"m_{i}_{j}", "hull": box(40.0, 42 * i, 23 * j, 12.0), "cushions": [air]}
        )
    listed["connectors"] = [{"bodies": [f"m_0_{j}", f"m_1_{j}"], "point": [21, 5 + 23 * j, 0], **joint} for j in (0, 1)]
    listed["connectors"] += [
        {"bodies": [f"m_{i}_0", f"m_{i}_1"], "point": [8 + 42 * i, 11.5, 0], **joint} for i in (0, 1)
    ]
    first, second = run(repeated), run(listed)
    assert first.joint.values.tolist()[1:3] == ["mooring 1 at m_1_1", "connector 1 at m_0_0"]
    assert np.allclose(first.joint_position, second.joint_position)
    for name in ("joint_load", "cushion_pressure", *SECTION_LOADS):
        assert misfit(first[name], second[name]) < 2e-3, name


def test_the_stress_is_that_of_the_worst_body_of_any_kind(tmp_path):
    tables = halves(2.0, BEAM | {"modes": 10}, [1e8] * 3, **SEAS)
    tables = changed(tables, {"bodies.1.beam": None, "bodies.1.shell": SHELL, "output.stresses": True})
    tables["bodies"].append(
        {"name": "raft", "hull": box(30.0, 0, 40), "mass": {"distribution": [[-15, 20500], [15, 20500]]}}
    )
    tables |= {"scatter": {"states": [{"hs": 0.5, "tz": 9.0, "weight": 1}]}, "fatigue": {"log_a": 12.164, "life": 20}}
    tables["connectors"][0]["hot_spots"] = [[10, 0, 0, 0, 0, 0], [0, 0, 20, 0, 0, 0]]
    tables = changed(tables, {"waves.frequencies.step": 0.15, "check.second_mesh": 2.0, "solver.lid": False})
    for changes, worst in (({"bodies.0.beam.iy": 0.2}, "aft"), ({"bodies.1.shell.thickness": 0.003}, "fore")):
        results = run(tables, changes, tmp_path / worst, report=worst == "fore")
        stress = verdict(results).checks[0]
        assert stress.place.startswith(worst)
        assert stress.value == pytest.approx(max(results.max_stress.max(), results.max_stress_at_points.max()))
    assert np.isnan(of_body(results, "raft").max_stress).all()
    assert {check.name for check in verdict(results).checks} >= {"fatigue", "joint_fatigue"}
    assert "not explained" not in (tmp_path / worst / "report.html").read_text("utf-8")
    assert {"site", "section", "storm_stress"} <= set(megafloat.plot(results))
    opened = megafloat.open_results(tmp_path / worst)
    with pytest.warns(UserWarning, match="."):
        files = [file.name for to in ("csv", "vtk", "wamit") for file in megafloat.export(opened, tmp_path / to, to)]
    assert {"girder.vtu", "stress.vtu", "section_loads.csv", "buoyancy-only.hst"} <= set(files)
    assert "body,x (m)" in (tmp_path / "csv" / "section_loads.csv").read_text("utf-8-sig")[:200]


def test_a_hot_spots_damage_is_miners_sum_of_its_load():
    bodies = [{"name": "m", "hull": box(30.0, size=12.0), "repeat": {"count": [2, 1], "step": [33, 0]}}]
    connector = {
        "bodies": ["m_0_0", "m_1_0"],
        "point": [16.5, 0, 0],
        "stiffness": [1e9] * 3,
        "hot_spots": [[0, 0, 300, 0, 0, 0]],
    }
    seas = {"states": [{"hs": 1.0, "tz": 8.0, "weight": 1}]}
    tables = {
        "bodies": bodies,
        "connectors": [connector],
        "waves": SEAS["waves"] | {"headings": [180]},
        "scatter": seas,
    }
    results = run(tables, {"fatigue": {"log_a": 12.164, "life": 20}})
    omega, peak = results.omega.values, 2 * np.pi / (8.0 * 1.4077)
    spectrum = 5 / 16 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
    m0, m2 = (
        np.trapezoid(omega**n * spectrum * np.abs(300e-6 * results.joint_load.values[:, 0, 0, 2]) ** 2, omega)
        for n in (0, 2)
    )
    cycles = 20 * 365.25 * 86400 * np.sqrt(m2 / m0) / (2 * np.pi)
    expected = cycles * (8 * m0) ** 1.5 * 0.75 * np.sqrt(np.pi) / 10**12.164
    check = next(check for check in verdict(results).checks if check.name == "joint_fatigue")
    assert (check.value, check.place) == (pytest.approx(expected, rel=0.01), "connector 1, hot spot 1")


def test_the_wave_before_a_long_breakwater_tends_to_a_standing_one():
    omega, errors = 1.0, []
    for length in (200.0, 1600.0):
        hull = {"length": length, "breadth": 10.0, "draft": 10.0, "panel_size": 5.0}
        y = -5 - np.linspace(1, 30, 12)
        tables = {
            "water": {"depth": 10.0},
            "hull": hull,
            "mass": {"fixed": True},
            "waves": {"frequencies": [omega], "headings": [90]},
        }
        results = run(tables, {"output.wave_probes": [[x, each] for x in (0, 17, 34) for each in y.tolist()]})
        standing = 2 * np.abs(np.cos(float(results.wavenumber[0]) * (y + 5)))
        errors.append(np.abs(np.abs(results.probe_elevation.values.reshape(3, -1)) - standing).max() / 2)
    assert results.attrs["volume"] == pytest.approx(160_000)
    assert errors[1] < min(0.06, errors[0] / 2)


def test_a_girders_bending_closes_a_gap():
    bodies = [{"name": "pier", "hull": box(200.0, size=12.0), "beam": BEAM | {"iz": 0.2, "modes": 14}}]
    bodies.append({"name": "wall", "hull": box(20.0, 0, 20.5), "mass": {"fixed": True}})
    results = run({"bodies": bodies, "waves": {"frequencies": [0.8]}})
    assert results.gap_width.min() == pytest.approx(0.5)
    assert np.abs(results.gap_mode_shape.sel(radiating_dof="pier__Horizontal 1")).max() > 0.5


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"connectors.0.bodies": ["aft", "bow"]}, "choose from aft, fore"),
        ({"connectors.0.repeat": True}, "modules of one array"),
        ({"connectors.0.point": [90, 0, 0]}, "away from aft"),
        ({"connectors.0.stiffness": [-1e6, 0, 0]}, "negative"),
        ({"bodies.0.repeat": {"count": [30, 30], "step": [200, 200]}}, "more than 500"),
        ({"bodies.0.repeat": {"count": [1, 2], "step": [0, 10]}, "connectors": []}, "repeat.step"),
        ({"bodies.0.shell": SHELL}, "keep one"),
        ({"water.depth": 1.0}, "mass.fixed = true"),
    ],
)
def test_bad_sites_are_refused(changes, words):
    with pytest.raises(megafloat.InputError, match=words):
        run(halves(), changes)
