"""The reports: each is one HTML file that needs nothing else."""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from megafloat.design.explanation import Explanation
from megafloat.design.governing_wave import governing_wave
from megafloat.design.storms import in_waves
from megafloat.design.verdict import verdict
from megafloat.design.view import Kind, View, kind_of
from megafloat.errors import InputError
from megafloat.files.toml import as_toml
from megafloat.mesh.panels import Panels
from megafloat.report import comparison, craft, maps, rest_and_joints, site, station, storms, tables
from megafloat.report.canvas import Picture
from megafloat.report.explanation import chapter
from megafloat.report.hull import hull_figure
from megafloat.report.sizing import sizing_chapter
from megafloat.report.transfer import transfer_functions
from megafloat.results.assumptions import assumptions
from megafloat.results.dataset import warnings_of
from megafloat.results.explanation import explanation_of, reported_failure


def _page(name: str, **values: Any) -> str:
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
    return templates.get_template(f"{name}.html").render(**values)


def _sections(results: xr.Dataset) -> dict[str, list[Picture]]:
    """A floater's pictures, by their heading."""
    view = View(results)
    found = verdict(results)
    waves = in_waves(results)
    chambers = view.has_cushions
    limits = np.stack([results.cushion_x, results.cushion_y], axis=1) if chambers else np.empty((0, 2, 2))
    hull = hull_figure(Panels(results.panel_corners.values), results.panel_is_cushion.values, limits)
    sections = {
        "Hull": [
            Picture(
                "hull",
                hull,
                "The wetted hull is grey. The water surfaces under the cushions are blue."
                if chambers
                else "The wetted hull.",
            )
        ]
    }
    if found:
        sections["The site"] = list(site.plan(view))
        sections["Station-keeping"] = list(station.pictures(view))
        sections["Seas"], loads = [storms.seas(results, found)], list(storms.loads(results, found))
        what = "Stress" if view.has_stresses else "Bending moment"
        sections |= {f"{what} along the length": loads[:1], f"{what} against heading": loads[1:]}
        sections["Long term"] = list(storms.long_term(results, found))
    if waves.sizes["omega"]:
        wave = governing_wave(waves)
        sections["Stress maps"] = list(maps.shell_stresses(results, wave))
        sections["In one regular wave"] = [*maps.deflection(wave), *maps.wave_field(wave), *maps.pressures(wave)]
        sections["Wet modes"] = list(maps.wet_modes(results))
        sections["Transfer functions"] = transfer_functions(waves, found.governing.heading if found else None)
    return {heading: pictures for heading, pictures in sections.items() if pictures}


def pictures_of(results: xr.Dataset) -> list[Picture]:
    if kind_of(results) == Kind.SWEEP:
        raise InputError("plot: these are a sweep's results. Open those of one of its cases, from that case's folder.")
    if kind_of(results) == Kind.CRAFT:
        return craft.pictures(results)
    pictures = [each for pictures in _sections(results).values() for each in pictures]
    if sizing := sizing_chapter(results):
        pictures += sizing.pictures
    found = verdict(results)
    explanation = explanation_of(results)
    return pictures + chapter(results, found, explanation).pictures if found and explanation else pictures


def _explained(results: xr.Dataset, explanation: Explanation | None) -> dict[str, str | None]:
    """The chapter as HTML, or else the failure. The rest of the report stands without it."""
    found = verdict(results)
    if not found or not explanation or explanation.failure:
        return {"chapter": "", "failure": explanation.failure if explanation else None}
    try:
        return {"chapter": _page("explanation", chapter=chapter(results, found, explanation)), "failure": None}
    except Exception as error:
        return {"chapter": "", "failure": reported_failure(error)}


def render(results: xr.Dataset, explanation: Explanation | None) -> str:
    common = {"attrs": results.attrs, "warnings": warnings_of(results)}
    if kind_of(results) == Kind.CRAFT:
        return _page("craft", **common, tables=list(craft.tables(results)), pictures=craft.pictures(results))
    found = verdict(results)
    view = View(results)
    return _page(
        "floater",
        **common,
        verdict=found,
        sizing=sizing_chapter(results),
        checks=found and tables.checks(found),
        uncertainties=found and tables.uncertainties(found),
        assumptions=list(assumptions(results)),
        **_explained(results, explanation),
        sections=_sections(results),
        particulars=tables.particulars(results),
        at_rest=rest_and_joints.position_at_rest(view) if view.has_position_at_rest else None,
        joints=rest_and_joints.joints(view) if view.has_joint_statics else None,
        moorings=list(station.tables(view)),
        by_body=site.loads_by_body(view),
        most_rows=rest_and_joints.MOST_ROWS,
        counts=(len(view.bodies), results.sizes.get("joint", 0)),
        relative_motion=rest_and_joints.relative_motion(view),
        storms=tables.storms(results) if view.has_storms else None,
        wet_modes=tables.wet_modes(results) if view.has_wet_modes else None,
        method=tables.method(results),
        design=_other_design(results.attrs),
    )


def _other_design(attrs: Mapping[str, Any]) -> str:
    """The tables of seas and checks, unless the case's text shows them as they are."""
    design, case = json.loads(attrs["design"]), tomllib.loads(attrs["case"])
    return "" if all(case.get(key) == table for key, table in design.items()) else as_toml(design)


def render_comparison(cases: Mapping[str, xr.Dataset], attrs: Mapping[str, Any]) -> str:
    warnings = {
        text: [label for label, each in cases.items() if text in warnings_of(each)]
        for results in cases.values()
        for text in warnings_of(results)
    }
    return _page(
        "comparison",
        attrs=attrs,
        warnings=[
            text if len(labels) == len(cases) else f"{'; '.join(labels)}: {text}" for text, labels in warnings.items()
        ],
        checks=comparison.checks_table(cases),
        pictures=list(comparison.pictures(cases)),
        cases={label: results.attrs for label, results in cases.items()},
        same_seas=len({results.attrs["design"] for results in cases.values()}) == 1,
    )
