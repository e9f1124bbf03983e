"""Mean drift from control surfaces, and the difference-frequency QTF."""

import numpy as np
import pytest
from cases import BARGE, RUNWAY, changed, run

import megafloat
from megafloat import InputError
from megafloat.assembly.hulls import build_hulls
from megafloat.design.newman import newman_shortfall, newman_warnings, set_down_force
from megafloat.design.second_order import closure_obstacles
from megafloat.design.view import View
from megafloat.execution.mirrored import Images, unpacked
from megafloat.response import qtf
from megafloat.sea.bound_waves import bound_pressure
from megafloat.sea.spectra import SeaState, jonswap
from megafloat.sea.water import Water
from verification import second_order, shapes
from verification.pressure_integration import by_pressure
from verification.rows import difference

MEAN, QTF = ({"output.second_order": each} for each in ("mean", "qtf"))
WEIGHT = 1025 * 9.81
FLOATERS = second_order.floaters(5.0)


def meshed(folder, corners, name="hull.gdf"):
    (folder / name).write_text(shapes.gdf(corners))
    return str(folder / name)


@pytest.mark.parametrize("title", FLOATERS)
def test_the_bodies_forces_add_up_to_the_far_fields(title):
    results = run(FLOATERS[title])
    assert max(second_order.misses_of_the_far_field(results)) < 0.02
    assert np.isfinite(results.drift_force).sum("influenced_dof").min() == 6 * results.sizes.get("body", 1)


def test_a_standing_cylinder_has_the_forces_of_its_series():
    assert not [row for row in second_order.cylinder(48, (0.6, 0.9, 1.3)) if row.missed]


def test_a_smooth_flared_hull_has_the_qtf_of_its_pressures_in_all_modes(tmp_path):
    latitude = 0.4 + (np.pi / 2 - 0.4) * np.linspace(0, 1, 15) ** 1.3
    profile = 10 * np.column_stack([np.cos(latitude), np.sin(0.4) - np.sin(latitude)])
    case = megafloat.build_case(
        {
            "hull": {"mesh": meshed(tmp_path, shapes.revolved(profile.round(12), 56) * [1.5, 1, 1])},
            "mass": {"centre": [0, 0, -2], "rotation_centre": [2, 1, -1], "radii": [4, 7, 7]},
            "waves": {"frequencies": [0.7, 1.0, 1.3], "headings": [140]},
            "output": {"second_order": "qtf", "panel_pressures": True},
        }
    )
    results = megafloat.run(case)
    expected = by_pressure(results, build_hulls(case)[0].panels)
    misses = [difference(results.quadratic_qtf[:, :, 0, k], expected[..., k]) for k in range(6)]
    assert max(misses[:5]) < 0.01
    assert misses[5] < 0.05  # the yaw moment is an eighth of the pitch moment


@pytest.mark.parametrize("title", ["Box", "Cushion floater"])
def test_a_hull_that_rides_long_waves_is_lifted_as_the_water_is(title):
    """A particle of the surface lies ka²/2 above the still water on average."""
    results = run(FLOATERS[title], {"waves.frequencies": [0.15]})
    lift = results.hydrostatic_stiffness.values[2, 2] * 0.15**2 / 9.81 / 2
    assert results.drift_force.values[0, :, 2] == pytest.approx(lift, rel=0.03)


def test_a_vented_chamber_of_no_draft_is_a_moonpool(tmp_path):
    profile = shapes.polyline(np.array([[12, 0], [12, -4], [8, -4], [8, 0]], float), [5, 5, 5])
    case = {
        "hull": {"mesh": meshed(tmp_path, shapes.revolved(profile, 40))},
        "mass": {"centre": [0, 0, -2], "radii": [7, 7, 9]},
        "waves": {"frequencies": [0.7, 0.9], "headings": [180]},
    }
    chamber = {"x": [-9, 9], "y": [-9, 9], "draft": 0.0, "height": 3.0, "outflow": 1e3}
    open_, vented = (run(case, QTF | more).quadratic_qtf[:, :, 0] for more in ({}, {"cushions": [chamber]}))
    for mode in (0, 2, 4):
        assert difference(vented[..., mode], open_[..., mode]) < 0.05


def test_a_deep_thin_tube_through_the_surface_takes_no_vertical_force(tmp_path):
    """Its body is a small box below it. These waves reach neither that nor the tube's lower edge."""
    tube = shapes.revolved(np.column_stack([np.full(19, 6.0), -24 * np.linspace(0, 1, 19) ** 2]), 40)
    box = shapes.box(2, -30, -28, closed=True)
    hull = {"mesh": meshed(tmp_path, box), "thin_walls": meshed(tmp_path, tube, "tube.gdf")}
    results = run({"hull": hull, "mass": {"fixed": True}, "waves": {"frequencies": [1.5], "headings": [0]}}, MEAN)
    surge, _, heave = results.drift_force.values[0, 0, :3]
    assert surge == pytest.approx(results.far_field_force_x.item(), rel=0.01)
    assert abs(heave) < 0.05 * surge


def test_a_small_submerged_sphere_drifts_with_the_water(tmp_path):
    """So the force that would hold it is its mass and added mass times the water's own slow acceleration."""
    angle = np.linspace(0, np.pi, 17)
    sphere = shapes.revolved(np.column_stack([2 * np.sin(angle), 2 * np.cos(angle) - 8]).round(12), 32)
    mass = {"centre": [0, 0, -8], "radii": [1.3, 1.3, 1.3]}
    omega = np.array([0.6, 0.8])
    results = run(
        {
            "hull": {"mesh": meshed(tmp_path, sphere)},
            "mass": mass,
            "waves": {"frequencies": [0.6, 0.8], "headings": [0]},
        },
        QTF,
    )
    k = omega**2 / 9.81
    stokes_drift = k @ omega / 2 * np.exp(-8 * k.sum())
    return_flow = -np.ptp(k) * omega[1] / 2 * np.exp(-8 * np.ptp(k))
    inertia = results.inertia_matrix.values[0, 0] + results.added_mass.values[0, 0, 0]
    assert results.difference_qtf.values[1, 0, 0, 0] == pytest.approx(
        -0.2j * inertia * (stokes_drift + return_flow), rel=0.04
    )


def test_the_set_down_under_long_groups_is_that_of_the_radiation_stress():
    water, omega = Water(depth=12.0), np.array([0.7])
    k, speed = water.wavenumber(0.7), water.group_velocity(0.7)
    surface = bound_pressure(water, omega + 1e-6, omega)[0] / WEIGHT - k / (2 * np.sinh(24 * k))
    assert surface == pytest.approx(-9.81 / 2 * (2 * speed * k / 0.7 - 0.5) / (9.81 * 12 - speed**2), rel=1e-4)


def test_reciprocity_gives_a_free_waves_force_on_an_elastic_cushion_floater(monkeypatch):
    """With a free wave at the difference frequency in place of the bound one, it is the first-order excitation."""
    water = Water(depth=30.0)
    monkeypatch.setattr(qtf, "wavenumbers", lambda _, omega: np.where(omega == 0.9, water.wavenumber(0.3), 0))
    monkeypatch.setattr(qtf, "bound_pressure", lambda *_: (WEIGHT, water.wavenumber(0.3)))
    monkeypatch.setattr(qtf.PotentialForces, "of_motions", lambda *_: 0)
    case = changed(RUNWAY, {"water.depth": 30.0, "cushions.0.wall_draft": 6.0, "waves.frequencies": [0.3, 0.6, 0.9]})
    results = run(case, QTF | {"hull.panel_size": 14.0})
    force = (results.difference_qtf - results.quadratic_qtf).values[2, 1, 1]
    for modes in (slice(3), slice(3, 6)):
        assert difference(force[modes], results.excitation_force.values[0, 1, modes]) < 0.02


@pytest.fixture(scope="module")
def shallow():
    waves = {"frequencies": [0, *np.arange(0.35, 1.11, 0.05).round(2), np.inf], "headings": [180, 120]}
    return run(BARGE, QTF | {"water.depth": 10.0, "waves": waves})


def test_the_qtf_is_hermitian_with_the_mean_drift_on_its_diagonal(shallow):
    assert shallow.difference_qtf.dims == ("omega", "other_omega", "wave_direction", "influenced_dof")
    values = shallow.difference_qtf.values[1:-1, 1:-1]
    assert difference(values, values.swapaxes(0, 1).conj()) < 1e-12
    assert difference(np.moveaxis(values.diagonal(), -1, 0), shallow.drift_force[1:-1]) < 1e-9


def test_interpolating_the_radiation_changes_little(shallow):
    exact = run(BARGE, QTF | {"water.depth": 10.0, "waves.frequencies": [0.5, 0.6, 0.8]}).difference_qtf
    interpolated = shallow.difference_qtf.sel(omega=exact.omega, other_omega=exact.other_omega)
    assert max(difference(interpolated[..., k], exact[..., k]) for k in range(6)) < 0.02


def test_newmans_approximation_is_said_to_fail_in_shallow_water(shallow):
    view, swell = View(shallow.drop_vars("difference_qtf")), SeaState.of(4.0, jonswap(3.3), "tp", 12.0)
    full = shallow.difference_qtf.sel(omega=0.55, other_omega=0.5).values[0, 0]
    assert set_down_force(view, np.array([0.5]), 0.05)[0, 0, 0, 0] == pytest.approx(full, rel=0.1)
    assert "fails in 10 m of water" in newman_warnings(view, [swell], [0.05])[0]
    assert not newman_warnings(View(shallow), [swell], [0.05])
    deep = run(BARGE, {"water.depth": 300.0, "waves.frequencies": [0.4, 0.6, 0.8, 1.0]})
    assert newman_shortfall(View(deep), swell, 0.05) < 0.01


def test_pairs_of_headings_are_alike_from_the_far_field_and_the_control_surface():
    moved = {"hull.offset": [30, -10, 0], "mass.centre": [30, -10, 0], "mass.rotation_centre": [20, 0, 0]}
    far, near = (run(BARGE, moved | more) for more in ({}, MEAN))
    for mode in (0, 1, 5):
        assert difference(near.drift_pairs[..., mode], far.drift_pairs[..., mode]) < 0.01
    assert difference(near.drift_pairs.values.diagonal(0, 1, 2).mT, near.drift_force) < 1e-6
    assert np.isnan(far.drift_pairs[..., 2:5]).all()


def test_solves_are_resumed_and_joined_with_more_headings(tmp_path):
    case, more = changed(BARGE, QTF), {"waves.headings": [180, 150, 120]}
    run(case, output=tmp_path, report=False)
    joined, direct = run(case, more, tmp_path, report=False), run(case, more)
    assert run(case, more, tmp_path, report=False).attrs["panel_solves"] == 0
    for name in ("drift_pairs", "difference_qtf"):
        assert difference(megafloat.open_results(tmp_path)[name], direct[name]) < 1e-3
    assert joined.attrs["panel_solves"] == 2


def test_the_back_ends_and_the_cluster_agree():
    case = changed(BARGE, QTF | {"hull.panel_size": 20.0, "waves.frequencies": [0.3, 0.6]})
    expected = run(case, backend="cpu").difference_qtf
    assert difference(run(case, backend="reference").difference_qtf, expected) < 2e-3
    assert difference(run(case, backend="cpu", workers=2).difference_qtf, expected) < 1e-4
    pytest.importorskip("cupy")
    from verification.gpu_double import pretended_gpu

    with pretended_gpu():
        assert difference(run(case, backend="cuda").difference_qtf, expected) < 2e-3


def test_a_damping_lid_keeps_the_balance():
    results = run(FLOATERS["Two boxes, 3 m apart"], {"damping_lids": [{"damping": 0.1}], "waves.frequencies": [1.1]})
    assert max(second_order.misses_of_the_far_field(results)) < 0.02


def test_a_distant_body_changes_nothing():
    alone = run(BARGE, MEAN | {"mass": {}})
    buoy = {"length": 2.0, "breadth": 2.0, "draft": 1.0, "panel_size": 1.0, "offset": [0, 3000, 0]}
    bodies = [{"name": "buoy", "hull": buoy}, {"name": "barge", "hull": BARGE["hull"]}]
    together = run({"bodies": bodies, "waves": BARGE["waves"]}, MEAN)
    assert max(difference(together.drift_force[..., 6 + k], alone.drift_force[..., k]) for k in range(6)) < 0.01


def test_waves_that_are_too_short_for_the_control_surface_are_named_where_they_matter():
    results = run(BARGE, MEAN | {"hull.panel_size": 12.0, "waves.frequencies": [0.4, 0.6, 0.8, 1.0, 2.8, 3.0]})
    assert "misses the far field's" in results.attrs["warnings"]
    chop, swell = (SeaState.of(1.0, jonswap(3.3), "tp", tp) for tp in (2.5, 12.0))
    assert "Tp 2.5 s" in closure_obstacles(results, [swell, chop])[0]
    assert not closure_obstacles(results.isel(omega=slice(4)), [swell])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bodies.0.hull.offset": [0, 8.5, 0]}, "no control surface fits between the bodies 'port' and 'starboard'"),
        ({"output.drift": False}, "Leave one of them out"),
        (
            QTF | {"waves.frequencies": {"start": 0.2, "stop": 2, "step": 0.002}, "waves.headings": list(range(30))},
            "List fewer",
        ),
    ],
)
def test_what_cannot_be_done_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run(FLOATERS["Two boxes, 3 m apart"], changes)


def test_a_symmetric_field_is_stored_smaller_with_nothing_lost():
    random = np.random.default_rng(0)
    points = (random.uniform(1, 9, (5000, 1, 3)) * [[1, 1, -1], [1, -1, -1], [-1, 1, -1], [-1, -1, -1]]).reshape(-1, 3)
    x, y, z = points.T
    values = np.column_stack([x, x * y, y * z, z, x + y]).astype(np.complex64)
    centre = np.array([30.0, -4.0, -2.0])
    stored = Images.of(points + centre * [1, 1, 0], centre).packed("field", values)
    assert stored["field"].shape == (20_000, 1)
    assert np.array_equal(unpacked("field", stored), values)


def test_the_volturnus_has_wamits_surge_forces(reference_data):
    omega = [0.8, 1.0]
    results = megafloat.run(second_order.volturnus_case(np.array(omega), {"second_order": "qtf"}))
    theirs = second_order.volturnus_qtf().sel(omega=omega, other_omega=omega, influenced_dof="Surge")
    assert difference(results.difference_qtf[:, :, 0, 0] / second_order.VOLTURNUS_WEIGHT, theirs) < 0.15


def test_warped_panels_leave_no_leak_in_the_waterline(tmp_path):
    """Flattening them parts their corners. The same hull in triangles has no such gaps."""
    corners = shapes.revolved(shapes.polyline(np.array([[10, 0], [8, -4], [0, -4]], float), [4, 3]), 32)
    corners[..., 0] += 0.02 * corners.prod(axis=2)
    triangles = np.concatenate([corners[:, [0, 1, 2, 2]], corners[:, [0, 2, 3, 3]]])
    waves = {"frequencies": [0.9], "headings": [0]}
    warped, tight = (
        run({"hull": {"mesh": meshed(tmp_path, each)}, "waves": waves}, MEAN) for each in (corners, triangles)
    )
    heights = warped.panel_corners.values[..., 2]
    assert np.any((heights > -0.1) & (heights < -1e-3))
    assert warped.drift_force.values[0, 0, 2] == pytest.approx(tight.drift_force.values[0, 0, 2], rel=0.03)


def test_frequencies_that_all_but_coincide_have_the_mean_drift_between_them():
    results = run(BARGE, QTF | {"water.depth": 20.0, "waves.frequencies": [0.9, 0.9 + 1e-15]})
    assert results.difference_qtf.values[1, 0, :, 0] == pytest.approx(results.drift_force.values[0, :, 0], rel=1e-3)


def test_another_rotation_centre_only_shifts_a_cushion_floater_at_second_order():
    """By θ × (θ × d)/2 for centres d apart, against the hydrostatic stiffness."""
    case, offset = changed(FLOATERS["Cushion floater"], {"waves.frequencies": [0.8]}), np.array([6.0, -3.0, -5.0])
    first, second = run(case), run(case, {"mass.rotation_centre": offset.tolist()})
    turn, force = first.RAO.values[0, :, 3:], second.drift_force.values[0]
    shift = -np.cross(turn, np.cross(turn.conj(), offset)).real / 4
    moved = np.hstack([force[:, :3], force[:, 3:] + np.cross(offset, force[:, :3])]) - first.drift_force.values[0]
    buoyancy = [0, 0, WEIGHT * first.attrs["volume"]]
    expected = -shift @ first.hydrostatic_stiffness.values[:, :3].T + np.pad(
        np.cross(shift, buoyancy), ((0, 0), (3, 0))
    )
    assert max(difference(moved[:, k], expected[:, k]) for k in (2, 3, 4)) < 0.01
