"""The report: one HTML file that needs nothing else."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from megafloat.design.assessment import FIBRES, degrees, in_waves, verdict
from megafloat.mesh.panels import Panels
from megafloat.report import plots
from megafloat.report.canvas import picture, prefixed
from megafloat.report.hull import hull_figure
from megafloat.study.results import warnings_of


def render(results: xr.Dataset) -> str:
    found = verdict(results)
    panels, chambers = Panels(results.panel_corners.values), "cushion_x" in results
    limits = np.stack([results.cushion_x, results.cushion_y], axis=1) if chambers else np.empty((0, 2, 2))
    hull = hull_figure(panels, results.panel_is_cushion.values, limits)
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
    return templates.get_template("page.html").render(
        attrs=results.attrs,
        verdict=found,
        warnings=warnings_of(results),
        hull=picture(
            hull,
            "Steel is grey. The water surfaces under the cushions are blue." if chambers else "The wetted hull.",
        ),
        particulars=_particulars(results, panels),
        along=found and plots.stress_along_length(results, found),
        against=found and plots.stress_against_heading(results, found),
        storms=_storm_table(results) if "storm" in results.dims else None,
        transfer=plots.transfer_functions(in_waves(results), found),
        method=_method(results),
    )


def _particulars(results: xr.Dataset, panels: Panels) -> dict[str, str]:
    attrs = results.attrs
    heights = [np.atleast_1d(results[f"{name}_metacentric_height"]) for name in ("transversal", "longitudinal")]
    return {
        "Length × breadth × draft": " × ".join(f"{side:.5g}" for side in np.ptp(panels.bounds, axis=0)) + " m",
        "Displaced volume": f"{_plain(attrs['volume'])} m³",
        "Mass": f"{_plain(attrs['mass'] / 1000)} t",
        "Wetted steel": f"{_plain(attrs['wetted_area'])} m²",
        "GM, transverse and longitudinal": "; ".join(
            f"{_plain(t)} and {_plain(l_)} m" for t, l_ in zip(*heights, strict=True)
        ),
        "Water depth": "deep" if results.water_depth == np.inf else f"{float(results.water_depth):g} m",
        "Air chambers": str(results.sizes.get("cushion", 0)),
    }


def _plain(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _method(results: xr.Dataset) -> dict[str, str]:
    omega, lid = results.omega.values, results.omega.values[results.lid.values]
    modes = str(results.sizes["radiating_dof"])
    if "dry_frequency" in results:
        modes += f", dry frequencies up to {float(results.dry_frequency.max()):.3g} rad/s"
    return {
        "Panels": f"{results.attrs['panels']:,}",
        "Modes": modes,
        "Frequencies": f"{len(omega)}, from {omega[0]:g} to {omega[-1]:g} rad/s",
        "Headings": ", ".join(f"{heading:g}°" for heading in degrees(results.wave_direction)),
        "Lid": f"from {lid[0]:g} rad/s" if len(lid) else "not used",
        "Solver": "; ".join(np.unique(results.solver_method))
        + f"; residuals up to {float(results.solver_residual.max()):.1e}",
        "Program": f"megafloat {results.attrs['megafloat_version']}, on {' and '.join(np.unique(results.backend))}",
    }


def _storm_table(results: xr.Dataset) -> dict[str, Any]:
    """Each storm's maxima over all headings and places."""
    columns = {"Storm": results.storm.values.tolist(), "Hs (m)": [f"{v:g}" for v in results.hs.values]}
    columns["Tz (s)"] = [f"{v:g}" for v in results.tz.values]
    columns["Energy in range"] = [f"{v:.0%}" for v in results.energy_in_range.values]

    def add(title: str, values: xr.DataArray) -> None:
        columns[title] = [
            _plain(float(f"{v:.3g}")) if v >= 1e-3 else "0" for v in values.values.reshape(len(values), -1).max(axis=1)
        ]

    if "max_deck_stress" in results:
        moment = results.max_vertical_bending_moment
        columns["Worst heading"] = [f"{h:g}°" for h in degrees(moment.max("x").idxmax("wave_direction"))]
        divisor, prefix = prefixed(float(moment.max()))
        add(f"Vertical moment ({prefix}N m)", moment / divisor)
        for fibre in FIBRES:
            add(f"{fibre.title()} (MPa)", results[f"max_{fibre}_stress"] / 1e6)
    else:
        for k in (2, 3, 4):
            add(
                f"{results.radiating_dof.values[k]} ({'m' if k < 3 else '°'})",
                results.max_RAO[..., k] * (1 if k < 3 else 180 / np.pi),
            )
    if "max_cushion_pressure" in results:
        add("Cushion (kPa)", results.max_cushion_pressure / 1e3)
    return {
        "head": list(columns),
        "rows": list(zip(results.covered.values, zip(*columns.values(), strict=True), strict=True)),
    }
