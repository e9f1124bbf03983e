"""OpenFAST, RAFT, WEC-Sim and WecOptTool take our files, and find our coefficients in them."""

import clients
import numpy as np
import pytest
import xarray as xr
from cases import BARGE, RUNWAY, changed, run
from support import ROOT, command, difference

import megafloat
from megafloat import InputError
from megafloat.results.dataset import to_netcdf
from megafloat.results.exports.coefficients import as_one_arc

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

WEIGHT = 1025 * 9.81
WAVES = {"waves": {"frequencies": [0.3, 0.6, 0.9], "headings": [150, 180, 210]}}
# Off the origin, too light, and out of trim: no term of the move to another point vanishes.
ASKEW = changed(BARGE, WAVES | {"hull.offset": [12, -5, 0], "mass.mass": 4e6, "mass.centre": [14, -4, 1.5]})
CUSHION = changed(
    ASKEW, {"cushions": [{"x": [-14, 38], "y": [-12, 2], "draft": 2, "height": 4, "divide": [2, 1]}], "water.depth": 30}
)
GIRDER = changed(RUNWAY, WAVES | {"beam.modes": 8, "hull.panel_size": 40, "cushions": None})
PAIR = WAVES | {
    "bodies": [
        changed(
            {"name": name, "hull": BARGE["hull"]},
            {"hull.offset": [x, 0, 0], "hull.draft": draft, "mass.centre": [x, 0, 1]},
        )
        for name, x, draft in (("aft", -40, 4), ("fore", 35, 3))
    ]
}


def box_stiffness(length, breadth, draft, x=0, y=0, z=0):
    """Of the buoyancy alone, about a point from which the middle of the waterplane lies at x, y and z."""
    area, stiffness = length * breadth, np.zeros((6, 6))
    stiffness[2:5, 2:5] = area * (np.outer([1, y, -x], [1, y, -x]) + np.diag([0, breadth**2, length**2]) / 12)
    stiffness[3:5, 3:6] += area * draft * np.array([[z - draft / 2, 0, -x], [0, z - draft / 2, -y]])
    return WEIGHT * stiffness


def assert_same_coefficients(read, results, rows=slice(None)):
    weight = results.inertia_matrix.values.diagonal() ** -0.5
    both = np.outer(weight[rows], weight)
    assert difference(read.added_mass * both, results.added_mass.values[:, rows] * both) < 1e-4
    assert difference(read.damping * both, results.radiation_damping.values[:, rows] * both) < 1e-4
    assert difference(read.excitation * weight[rows], (results.excitation_force.values * weight)[..., rows]) < 1e-4


@pytest.mark.parametrize("tables", [ASKEW, CUSHION], ids=["rigid", "cushion"])
def test_openfast_and_raft_get_what_a_run_about_the_origin_gives(tables, tmp_path):
    megafloat.export(results := run(tables), tmp_path, "openfast", heading=-150)
    direct = run(tables, {"mass.rotation_centre": [0, 0, 0], "waves.frequencies": [0, 0.3, 0.6, 0.9, np.inf]})
    waves = direct.isel(omega=slice(1, -1))
    read, by_raft = clients.openfast(tmp_path, heading=-150), clients.raft(tmp_path / "results")
    assert read.headings == [150, 180, 210]
    assert_same_coefficients(read, waves)
    assert_same_coefficients(by_raft, waves)
    surge, sway, yaw = results.drift_force.values[:, 2, [0, 1, 5]].T
    assert read.drift == pytest.approx(np.column_stack([surge, sway, yaw + 14 * sway + 4 * surge]), rel=1e-5)
    weight = np.zeros((6, 6))
    weight[3:5, 3:6] = 4e6 * 9.81 * np.array([[-1.5, 0, 14], [0, -1.5, -4]])
    np.testing.assert_allclose(read.stiffness + weight, direct.hydrostatic_stiffness, rtol=1e-5, atol=10)
    assert [read.keys[key] for key in ("PtfmVol0", "PtfmCOBxt")] == pytest.approx([direct.attrs["volume"], 12])
    if tables is ASKEW:
        assert difference(by_raft.at_rest, direct.added_mass[0]) < 1e-4
        assert difference(read.infinite, direct.added_mass[-1]) < 1e-4
        np.testing.assert_allclose(read.stiffness, box_stiffness(60, 20, 4, 12, -5), rtol=1e-5, atol=10)
    else:  # it has no bound, and RAFT would take a missing one for zero
        assert by_raft.at_rest[2, 2] == by_raft.added_mass[0, 2, 2]


def test_a_girder_reaches_openfast_rigid_and_elastic(tmp_path):
    """It is lighter than its displacement and out of trim, so its stored stiffness holds a weight that is not its own."""
    results = run(
        GIRDER,
        {
            "beam.mass_per_length": 3.2e5,
            "beam.mass_centre": 9.5,
            "beam.segments": [{"x": [0, 200], "mass_per_length": 3.25e5}],
        },
    )
    (tmp_path / "results.nc").write_bytes(to_netcdf(results))
    assert command("export", tmp_path, "--to", "openfast", "--heading", 180).returncode == 0
    rigid, elastic = (clients.openfast(tmp_path / "openfast", 180, stem) for stem in ("results", "elastic"))
    np.testing.assert_allclose(rigid.stiffness, box_stiffness(400, 40, 8), rtol=1e-5, atol=1e3)
    solid = run({key: GIRDER[key] for key in ("hull", "waves")}, {"mass.rotation_centre": [0, 0, 0]})
    assert_same_coefficients(rigid, solid)
    assert_same_coefficients(clients.raft(tmp_path / "openfast" / "results"), solid)
    assert difference(elastic.added_mass[:, 6:, 6:], results.added_mass[:, 6:, 6:]) < 1e-5
    assert rigid.drift.shape == (3, 3)


def test_two_bodies_reach_openfast_and_wec_sim(tmp_path):
    results = run(PAIR, {"bodies.1.mass.rotation_centre": [20, 3, -2]})
    megafloat.export(results.drop_vars("body_panels"), tmp_path, "openfast")  # as the first release stored them
    read = clients.openfast(tmp_path, 180)
    assert [*read.keys["PtfmRefxt"], *read.keys["PtfmVol0"]] == pytest.approx([-40, 20, 4800, 3600])
    np.testing.assert_allclose(read.stiffness[6:, 6:], box_stiffness(60, 20, 3, 15, -3), rtol=1e-5, atol=10)

    megafloat.export(results, tmp_path, "wecsim")
    fore = clients.wecsim(tmp_path / "results.h5", 2)
    assert_same_coefficients(fore, run(PAIR), slice(6, 12))
    np.testing.assert_allclose(fore.stiffness, box_stiffness(60, 20, 3, z=-1), rtol=1e-5, atol=10)
    found = [fore.properties[key].item() for key in ("name", "dof_start", "dof_end", "disp_vol")]
    assert (found, fore.depth) == ([b"fore", 7, 12, pytest.approx(3600)], b"infinite")
    assert (results.body_name, *results.volume.values) == ("aft+fore", pytest.approx(4800), pytest.approx(3600))


@pytest.mark.parametrize(
    "changes",
    [
        {"bodies.0.cushions": [{"x": [-60, -20], "y": [-6, 6], "draft": 2, "height": 4}]},
        {"bodies.1.hull.offset": [20, 0, 0], "bodies.1.mass.centre": [20, 0, 1]},
    ],
    ids=["cushion", "touching"],
)
def test_bodies_that_the_first_release_stored_without_their_modes_are_told_apart(changes, tmp_path):
    results = run(PAIR, changes | {"waves.frequencies": [0.6]})
    old = results.drop_vars(["body_panels", "panel_mode_shape", "volume"])
    first, second = (megafloat.export(each, tmp_path / name, "wamit") for name, each in (("a", results), ("b", old)))
    assert [file.read_bytes() for file in first] == [file.read_bytes() for file in second]
    with pytest.warns(UserWarning, match="no buoyancy-only.hst.*which body"):
        megafloat.export(old.assign(center_of_buoyancy=old.center_of_buoyancy + 1), tmp_path / "b", "wamit")


@pytest.mark.parametrize(
    ("solved", "written"),
    [
        ([150, 180, 210], [150, 180, 210]),
        ([180, -150, 150], [150, 180, 210]),
        ([350, 0, 10], [-10, 0, 10]),
        ([-180], [-180]),
        ([180, 0], [0, 180]),
        ([-180, -90, 0], [-180, -90, 0]),
        ([0, 90, 180, 270], [-180, -90, 0, 90, 180]),
        ([-180, -60, 0, 60, 180], [-180, -60, 0, 60, 180]),
        ([0, 120, 240, 360], [-120, 0, 120, 240]),
    ],
)
def test_headings_span_what_was_solved(solved, written):
    headings, places = as_one_arc(solved)
    assert headings.tolist() == written
    assert not np.any((np.array(solved)[places] - headings) % 360)


def test_headings_all_round_allow_large_yaw_and_near_periods_are_one(tmp_path):
    waves = {"frequencies": [0.3, 0.1 + 0.2, 0.6], "headings": {"start": 0, "stop": 330, "step": 30}}
    results = run(BARGE, {"waves": waves})
    with pytest.warns(UserWarning, match="memory"):
        megafloat.export(results, tmp_path, "openfast")
    assert clients.openfast(tmp_path, 0, large_yaw=True).excitation.shape == (2, 13, 6)
    with pytest.raises(InputError, match="45° was not solved"):
        megafloat.export(results, tmp_path, "openfast", heading=45)


@pytest.mark.parametrize("name", ["girder", "shells/0.6"])
def test_results_of_the_first_release_reach_the_time_domain(name, tmp_path):
    results = megafloat.open_results(ROOT / "tests" / "format_1" / name)
    for to in ("wecsim", "openfast"):
        megafloat.export(results, tmp_path / to, to)
    assert difference(clients.wecsim(tmp_path / "wecsim" / "results.h5").added_mass, results.added_mass) < 1e-9
    read = clients.openfast(tmp_path / "openfast", 180, "elastic")
    assert difference(read.added_mass[:, 6:, 6:], results.added_mass[:, 6:, 6:]) < 1e-5


def test_the_stored_file_has_what_capytaines_readers_ask_for(tmp_path):
    """WecOptTool 3.3's WEC.from_bem, and WEC-Sim's readCAPYTAINE.m. The force on a box is the wave's pressure on its faces."""
    omega = np.array([0.3, 0.6])
    results = run(BARGE, {"waves": {"frequencies": omega, "headings": [0]}, "hull.panel_size": 3})
    (tmp_path / "results.nc").write_bytes(to_netcdf(results))
    stored = xr.load_dataset(tmp_path / "results.nc")
    assert {"body_name", "volume", "center_of_mass", "center_of_buoyancy", "g", "rho", "water_depth"} <= {
        *stored.variables
    }
    assert stored.added_mass.dims == stored.radiation_damping.dims == ("omega", *stored.inertia_matrix.dims)
    names = ("Froude_Krylov_force", "diffraction_force", "excitation_force")
    assert {stored[name].dims for name in names} == {("complex", "omega", "wave_direction", "influenced_dof")}
    incident, diffracted, total = (
        stored[k].sel(complex="re").values + 1j * stored[k].sel(complex="im").values for k in names
    )
    assert difference(incident + diffracted, total) < 1e-12
    k = omega**2 / 9.81
    ends = 2 * WEIGHT * 20 * np.sin(30 * k) / k
    assert incident[:, 0, 2] == pytest.approx(ends * np.exp(-4 * k), rel=2e-3)
    assert incident[:, 0, 0] == pytest.approx(-1j * ends * (1 - np.exp(-4 * k)), rel=2e-3)


def test_a_long_waves_froude_krylov_force_reaches_through_the_air():
    results = run(CUSHION, {"waves.frequencies": [0.002], "water": None})
    assert results.Froude_Krylov_force[0, 0, 2].real == pytest.approx(
        results.hydrostatic_stiffness.values[2, 2], rel=1e-4
    )


def test_openfast_gets_every_pair_of_headings_and_one_headings_qtf(tmp_path):
    """HydroDyn reads 8 and 9 columns, for exp(+iωt), and fills the other triangle of the .12d with conjugates."""
    results = run(ASKEW, {"output.second_order": "qtf"})
    with pytest.warns(UserWarning, match="no .12d file"):
        megafloat.export(results, tmp_path / "all", "openfast")
    assert clients.openfast(tmp_path / "all", 165).drift.shape == (3, 27)
    arm = results.rotation_center.values

    def about_the_origin(loads):
        return np.concatenate([loads[..., :3], loads[..., 3:] + np.cross(arm, loads[..., :3])], axis=-1) / WEIGHT

    rows = np.loadtxt(tmp_path / "all" / "results.9").reshape(3, 3, 3, 6, 8)
    assert rows[0, 0, 2, 4, 1:4].tolist() == [150, 210, 5]
    assert difference(rows[..., 6:] @ [1, -1j], about_the_origin(results.drift_pairs.values)) < 1e-5

    megafloat.export(results, tmp_path / "one", "openfast", heading=180)
    rows = np.loadtxt(tmp_path / "one" / "results.12d").reshape(6, 6, 9)
    first, second = np.tril_indices(3)
    assert rows[:, 0, :2] == pytest.approx(results.period.values[np.column_stack([first, second])], rel=1e-6)
    assert (
        difference(rows[..., 7:] @ [1, -1j], about_the_origin(results.difference_qtf.values[first, second, 1])) < 1e-5
    )


def test_each_of_two_bodies_has_its_mean_drift_in_wamits_file(tmp_path):
    results = run(PAIR, {"output.second_order": "mean"})
    megafloat.export(results, tmp_path, "wamit")
    rows = np.loadtxt(tmp_path / "results.9")
    own = rows[(rows[:, 1] == 180) & (rows[:, 2] == 180), 6].reshape(-1, 12)
    assert difference(own, results.drift_force.sel(wave_direction=np.pi) / WEIGHT) < 1e-5
    assert not (tmp_path / "results.8").exists()
