"""The report's tables."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from megafloat.design.extreme_values import SOURCES
from megafloat.design.headings import degrees
from megafloat.design.units import PRESSURE, STRESS, shown_number, titled
from megafloat.design.verdict import Check, Verdict
from megafloat.design.view import View
from megafloat.results.explanation import basis_of
from megafloat.sea.spectra import Swell
from megafloat.structure.rigid import RIGID_MODES

_ROUNDING = 1e-5
"""A storm's maximum is shown as 0 below this fraction of the largest in its column, or below this in SI units."""


@dataclass(frozen=True)
class Table:
    head: list[str]
    rows: list[list[str]]
    classes: list[str] = field(default_factory=list)
    """Of the rows."""


def plain(value: float) -> str:
    return "" if np.isnan(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def _by_columns(columns: dict[str, list[str]], classes: list[str] | None = None) -> Table:
    return Table(list(columns), [list(row) for row in zip(*columns.values(), strict=True)], classes or [])


def _utilisation(check: Check) -> str:
    if check.utilisation is not None:
        return f"{check.utilisation:.2f}"
    return "" if check.limit is None else "∞"


def checks(verdict: Verdict) -> Table:
    rows = [
        [
            c.title,
            f"{c.shown(c.value)} {c.margin}",
            "" if c.limit is None else c.shown(c.bound),
            "" if c.limit is None else c.shown(c.limit),
            _utilisation(c),
            f"{c.storm}, {c.heading:g}°" if c.storm else "all",
            c.where,
            "no limit" if c.status == "unchecked" else c.status.upper(),
        ]
        for c in verdict.checks
    ]
    return Table(
        ["Check", "Largest", "Bound", "Limit", "Utilisation", "Storm, heading", "Place", "Result"],
        rows,
        [c.status for c in verdict.checks],
    )


def uncertainties(verdict: Verdict) -> Table:
    def shown(source: str, fraction: float | None) -> str:
        return "unknown" if fraction is None else f"{fraction:.1%}"

    checks = [check for check in verdict.checks if check.is_linear]
    rows = [[c.title, *(shown(*pair) for pair in c.sources.items()), f"{c.uncertainty:.1%}"] for c in checks]
    return Table(["Check", *map(str.title, SOURCES), "Sum"], rows)


def particulars(results: xr.Dataset) -> dict[str, str]:
    attrs, size = results.attrs, np.ptp(results.panel_corners.values, axis=(0, 1))
    heights = [np.atleast_1d(results[f"{name}_metacentric_height"]) for name in ("transversal", "longitudinal")]
    facts = {
        "Length × breadth × draft": " × ".join(f"{side:.5g}" for side in size) + " m",
        "Displaced volume": f"{plain(attrs['volume'])} m³",
        "Mass": f"{plain(attrs['mass'] / 1000)} t",
        "Wetted hull": f"{plain(attrs['wetted_area'])} m²",
        "GM, transverse and longitudinal": "; ".join(
            dict.fromkeys(f"{plain(t)} and {plain(l_)} m" for t, l_ in zip(*heights, strict=True))
        ),
        "Water depth": "deep" if results.water_depth == np.inf else f"{float(results.water_depth):g} m",
        "Air chambers": str(results.sizes.get("cushion", 0)),
    }
    if View(results).has_cushions:
        facts["Compressibility factor"] = " to ".join(
            dict.fromkeys(f"{value:.3g}" for value in np.quantile(results.compressibility_factor, [0, 1]))
        )
    return facts


def method(results: xr.Dataset) -> dict[str, str]:
    omega, lid = results.omega.values, results.omega.values[results.lid.values]
    modes = str(results.sizes["radiating_dof"])
    if View(results).is_elastic:
        modes += f", dry frequencies up to {float(results.dry_frequency.max()):.3g} rad/s"
    mirrored = {"": "", "x": "end for end", "y": "side for side", "xy": "both ways"}[results.attrs["mirror_planes"]]
    headings = ", ".join(f"{heading:g}°" for heading in degrees(results.wave_direction))
    if mirrored:
        headings += f"; and their images, as the floater is symmetric {mirrored}"
    return {
        "Panels": f"{results.attrs['panels']:,}",
        "Modes": modes,
        "Frequencies": f"{len(omega)}, from {omega[0]:g} to {omega[-1]:g} rad/s",
        "Headings": headings,
        "Lid": f"from {lid[0]:g} rad/s" if len(lid) else "not used",
        "Solver": "; ".join(np.unique(results.solver_method))
        + f"; residuals up to {float(results.solver_residual.max()):.1e}",
        "Program": f"megafloat {results.attrs['megafloat_version']}, on {' and '.join(np.unique(results.backend))}",
        "Fingerprint of the case and its files": results.attrs["fingerprint"][:16],
    }


def _maximum(value: float, largest: float, unit: str) -> str:
    return "0" if value < _ROUNDING * max(largest, 1) else shown_number(value, unit)


def _swell(swell: Swell | None) -> str:
    if not swell:
        return ""
    where = "" if swell.heading is None else f", {swell.heading:g}°"
    return f"{swell.state.hs:.3g} m, Tp {swell.state.period('tp'):.3g} s{where}"


def storms(results: xr.Dataset) -> Table:
    """Each storm's maxima over all headings and places."""
    view = View(results)
    columns = {
        "Storm": [
            f"{number}{'' if covered else '*'}"
            for number, covered in zip(results.storm.values, results.covered.values, strict=True)
        ]
    }
    columns |= {
        title: [f"{v:.4g}" for v in results[name].values]
        for title, name in (("Hs (m)", "hs"), ("Tz (s)", "tz"), ("Tp (s)", "tp"))
    }
    states = basis_of(results).seas["storms"].states
    if any(state.sector for state in states):
        columns["Headings"] = [str(state.sector or "all") for state in states]
    if any(state.swell for state in states):
        columns["Swell"] = [_swell(state.swell) for state in states]
    columns["Energy in range"] = [f"{v:.0%}" for v in results.energy_in_range.values]

    def add(title: str, values: xr.DataArray, unit: str) -> None:
        largest = np.nanmax(np.abs(values.values.reshape(len(values), -1)), axis=1)
        columns[titled(title, unit)[1]] = [_maximum(value, largest.max(), unit) for value in largest]

    if view.has_stresses:
        parts = [part.data.max_stress for part in view.parts if part.has_stresses]
        stress = results.max_RAO[..., 0].copy(data=np.max([each.max(each.dims[2:]) for each in parts], axis=0))
        columns["Worst heading"] = [f"{h:g}°" for h in degrees(stress.idxmax("wave_direction"))]
        add("Stress", stress, STRESS)
    else:
        for k in (2, 3, 4):
            add(
                RIGID_MODES[k],
                results.max_RAO[..., [body.rigid_modes[k] for body in view.bodies]],
                "m" if k < 3 else "rad",
            )
    if view.has_section_loads:
        add("Vertical moment", results.max_vertical_bending_moment, "N m")
    if view.has_cushions:
        add("Cushion", results.max_cushion_pressure, PRESSURE)
    if view.has_drift:
        add("Mean drift", np.hypot(results.mean_drift_force[..., 0], results.mean_drift_force[..., 1]), "N")
    if view.has_cushions and results.mean_absorbed_power.any():
        add("Mean power", results.mean_absorbed_power.sum("cushion"), "W")
    return _by_columns(columns, ["" if covered else "missed" for covered in results.covered.values])


def wet_modes(results: xr.Dataset) -> Table:
    omega, names = results.wet_frequency.values, results.wet_mode_leading_dof.values.tolist()
    columns = {
        "Wet mode": list(map(str, results.wet_mode.values)),
        "Mostly": names,
        "ω (rad/s)": list(map(plain, omega)),
    }
    columns |= {"Period (s)": list(map(plain, 2 * np.pi / omega))}
    others = {"That mode alone (rad/s)": "uncoupled_frequency"}
    if View(results).is_elastic:
        others["That mode dry (rad/s)"] = "dry_frequency"
    for title, name in others.items():
        columns[title] = [plain(value or np.nan) for value in results[name].sel(radiating_dof=names).values]
    return _by_columns(columns)
