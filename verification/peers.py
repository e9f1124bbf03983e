"""Compare our results with other people's. Each comparison gives, for each quantity and curve, the largest difference
as a share of the curve's peak."""

import gzip
import warnings

import numpy as np

import megafloat
from verification import shapes


def run(folder, text, frequencies):
    listed = ", ".join(str(float(omega)) for omega in frequencies)
    (folder / "case.toml").write_text(f"{text}\n[waves]\nfrequencies = [{listed}]\nheadings = [0]\n")
    return megafloat.run(megafloat.load_case(folder / "case.toml"))


def wamit_rows(stem, suffix, width):
    """The rows of a numeric file, with the period turned into a frequency."""
    path = stem.with_name(stem.name + suffix)
    text = (
        path.read_text() if path.exists() else gzip.decompress(path.with_name(path.name + ".gz").read_bytes()).decode()
    )
    rows = np.array(
        [[*map(float, line.split()), 0][:width] for line in text.splitlines() if line.strip() and "WAMIT" not in line]
    )
    with np.errstate(divide="ignore"):
        rows[:, 0] = np.where(rows[:, 0] < 0, 0, 2 * np.pi / rows[:, 0])
    return rows


def against_wamit(results, stem, lengths, highest, motions=False):
    """Peaks are over WAMIT's whole sweep up to ``highest``. ``lengths`` bring the modes to a common scale.

    Curves under 1 % of the largest on that scale are left out: by symmetry they hold only rounding.
    """
    rho, omega, one = float(results.rho), results.omega.values, results.isel(wave_direction=0)
    coefficients, forces = wamit_rows(stem, ".1", 5), wamit_rows(stem, ".3", 7)
    with np.errstate(invalid="ignore"):
        damping = np.nan_to_num(one.radiation_damping.values / (rho * omega[:, None, None]))
    tables = {
        "added mass": (coefficients[:, :3], coefficients[:, 3], one.added_mass.values / rho, -1),
        "damping": (coefficients[:, :3], coefficients[:, 4], damping, -1),
        "force": (forces[:, [0, 2]], forces[:, 5] - 1j * forces[:, 6], one.excitation_force.values / (rho * 9.81), -1),
    }
    if motions:
        rao = wamit_rows(stem, ".4", 7)
        tables["RAO"] = (rao[:, [0, 2]], rao[:, 5] - 1j * rao[:, 6], one.RAO.values, 1)
    found = {}
    for name, (keys, values, ours, power) in tables.items():
        curves = {}
        for modes in np.unique(keys[:, 1:], axis=0).astype(int):
            own = np.all(keys[:, 1:] == modes, axis=1) & ((keys[:, 0] <= highest) | (keys[:, 0] == np.inf))
            at, theirs = np.nonzero(np.isclose(omega[:, None], keys[own, 0], rtol=1e-5, atol=0))
            mine, peak = ours[(at, *(modes - 1))], np.abs(values[own]).max()
            bounded = ~np.isinf(mine)
            if bounded.any() and peak > 0:
                size = peak * np.prod(np.asarray(lengths, float)[modes - 1] ** power)
                curves[",".join(map(str, modes))] = size, np.abs(mine - values[own][theirs])[bounded].max() / peak
        largest = max(size for size, _ in curves.values())
        found[name] = {key: share for key, (size, share) in curves.items() if size > 0.01 * largest}
    return found


def cylinder_run(data, folder, frequencies):
    """Our results, and the stem of WAMIT's files."""
    stem = data / "wamit_cylinder_depth3" / "cyl"
    return run(
        folder, f"[water]\ndepth = 3\n[hull]\nmesh = '{stem}.gdf'\n[mass]\ncentre = [0, 0, 0]", frequencies
    ), stem


def cylinder(data, folder, frequencies):
    return against_wamit(*cylinder_run(data, folder, frequencies), [1, 1, 1, 0.35, 0.35, 0.35], 12)


def two_bodies(data, folder, frequencies):
    stem, text = data / "wamit_rm3_twobody_deep" / "rm3", ""
    for name, z in (("float", -0.72), ("spar", -21.29)):
        text += f"[[bodies]]\nname = '{name}'\nmass.centre = [0, 0, {z}]\n"
        text += f"hull = {{ mesh = '{stem.with_name(name)}.gdf', offset = [0, 0, {z}] }}\n"
    return against_wamit(run(folder, text, frequencies), stem, [1, 1, 1, 10, 10, 10] * 2, 2.6)


def barge_run(data, folder, frequencies):
    """As `cylinder_run`."""
    stem = data / "wamit_barge_flexible_deep" / "barge"
    table = np.loadtxt(stem.with_name("modes.txt"))
    table[:, 0] = 80 * (table[:, 0] - 0.5)
    np.savetxt(folder / "modes.csv", table, delimiter=",", header="x,w7,w8,w9,w10", comments="")
    lines = stem.with_suffix(".frc").read_text().splitlines()
    inertia, stiffness = (np.loadtxt(lines[start : start + 10]).tolist() for start in (5, 17))
    text = f"[water]\ndensity = 1000\n[hull]\nmesh = '{stem}.gdf'\n[solver]\nlid = false\n"
    text += (
        f"[mass]\ncentre = [0, 0, 0]\ninertia_matrix = {inertia}\nstiffness_matrix = {stiffness}\nrestoring = 'wamit'\n"
    )
    text += "".join(f"[[modes]]\nname = '{k}'\nfile = 'modes.csv'\ncolumns = ['', '', 'w{k}']\n" for k in range(7, 11))
    return run(folder, text, frequencies), stem


def barge(data, folder, frequencies):
    lengths = [1, 1, 1, 5, 40, 40, 1, 1, 1, 1]
    return against_wamit(*barge_run(data, folder, frequencies), lengths, 2 * np.pi / 4, motions=True)


def hemisphere(data, folder, _=None):
    (folder / "hemisphere.gdf").write_text(shapes.gdf(shapes.hemisphere(36)))
    tables = {
        name: np.loadtxt(data / "hulme_hemisphere_analytic" / f"{name.lower()}.csv", delimiter=",", skiprows=1)
        for name in ("Surge", "Heave")
    }
    # The source's notes name three rows as mistyped.
    tables["Surge"] = tables["Surge"][:-1][~np.isin(tables["Surge"][:-1, 0], [0.7, 3.4])]
    ka = np.union1d(tables["Surge"][:, 0], tables["Heave"][:, 0])
    results = run(folder, "[hull]\nmesh = 'hemisphere.gdf'", np.sqrt(9.81 * ka))
    results = results[["added_mass", "radiation_damping"]] / (1025 * 2 * np.pi / 3)
    found = {"added mass": {}, "damping": {}}
    for name, table in tables.items():
        own = results.sel(radiating_dof=name, influenced_dof=name).isel(omega=np.searchsorted(ka, table[:, 0]))
        for curves, ours, theirs in zip(
            found.values(), (own.added_mass, own.radiation_damping / own.omega), table.T[1:], strict=True
        ):
            curves[name] = float(np.abs(ours - theirs).max() / theirs.max())
    return found


def exported_cylinder(data, folder, frequencies):
    """For each file that we export, the largest difference from WAMIT's row of the same keys, over its curve's peak."""
    results, stem = cylinder_run(data, folder, frequencies)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        megafloat.export(results, folder, "wamit")
    found = {}
    for suffix, width in ((".1", 5), (".3", 7)):
        ours, theirs = (wamit_rows(each, suffix, width) for each in (folder / "results", stem))
        theirs = theirs[(theirs[:, 0] <= 12) | (theirs[:, 0] == np.inf)]
        pairs = []
        for row in ours:
            if suffix == ".1" and row[:3].tolist() == [0, 3, 3]:
                continue  # in finite depth, the added mass in heave has no bound at ω = 0
            curve = theirs[np.all(theirs[:, 1:3] == row[1:3], axis=1)]
            (match,) = curve[np.isclose(curve[:, 0], row[0], rtol=1e-5, atol=0)]
            error, peak = np.abs(row[3:] - match[3:]), np.abs(curve[:, 3:]).max(axis=0)
            if suffix == ".3":  # by the modulus and the phase, and by the two parts
                polar = np.diff([each[3] * np.exp(1j * np.radians(each[4])) for each in (row, match)])[0]
                error, peak = np.array([abs(polar), np.hypot(*error[2:])]), peak[[0, 0]]
            pairs.append((error, peak))
        errors, peaks = np.swapaxes(pairs, 0, 1)
        found[suffix] = float((errors / np.maximum(peaks, 0.01 * peaks.max(axis=0))).max())
    ours, theirs = np.loadtxt(folder / "results.hst"), np.loadtxt(stem.with_suffix(".hst"), skiprows=1)
    assert np.array_equal(ours[:, :2], theirs[:, :2])
    return found | {".hst": float((np.abs(ours - theirs)[:, 2] / np.maximum(np.abs(theirs[:, 2]), 1e-3)).max())}
