"""What `megafloat check` finds out about a case or a mesh."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from megafloat import examples
from megafloat.case.design_basis import design_basis
from megafloat.case.loading import Case, CraftCase, FloaterCase, SweptCase, load_case
from megafloat.case.messages import schema_message
from megafloat.case.schema.case import CaseTables
from megafloat.craft.analysis import SIGNALS
from megafloat.design.warnings import floater_warnings
from megafloat.errors import InputError
from megafloat.execution.backend_choice import select_backend
from megafloat.execution.local import solves_at_once
from megafloat.execution.memory import parse_size, solver_budget
from megafloat.execution.progress import duration
from megafloat.files.text import read_bytes
from megafloat.hydro.irregular import earliest_lid
from megafloat.hydro.potentials import Resources, plan_potentials
from megafloat.hydro.stage import typical_frequency
from megafloat.mesh.hull import Hull
from megafloat.mesh.readers import MAX_MESH_BYTES
from megafloat.response.air import compressibility_factor
from megafloat.study.craft import craft_findings
from megafloat.study.floaters import GROWTH, Prepared, prepare


def _is_case(path: Path) -> bool:
    if path.suffix.lower() == ".toml" or (not path.is_file() and str(path) in examples.names()):
        return True
    return bool(
        re.search(
            rb"(?m)^\s*\[+(hull|hulls|waves|bodies)\]", read_bytes(path, MAX_MESH_BYTES)[:100_000].replace(b"\0", b"")
        )
    )


def _case_round(mesh: Path, keys: dict[str, Any]) -> FloaterCase:
    """A freely floating rigid body, at one frequency that every mesh resolves."""
    try:
        tables = CaseTables.model_validate({"hull": {"mesh": mesh.name, **keys}, "waves": {"frequencies": [0]}})
    except ValidationError as error:
        raise InputError(f"{mesh}: {schema_message(error, CaseTables, '')}") from None
    return FloaterCase(mesh, "", mesh.stem, (), tables)


def inspect(path: Path, memory: str | None, mesh_keys: dict[str, Any]) -> tuple[dict[str, Any], Hull | None]:
    is_case = _is_case(path)
    if is_case and mesh_keys:
        raise InputError(f"--{next(iter(mesh_keys))} is for a mesh file. In a case, set it under [hull].")
    return inspect_case(load_case(path) if is_case else _case_round(path, mesh_keys), memory, is_case)


def inspect_case(case: Case, memory: str | int | None, is_case: bool = True) -> tuple[dict[str, Any], Hull | None]:
    """Of a sweep, its first case. A craft has no hull to draw. ``is_case`` is false for one made round a bare mesh."""
    case = next(iter(case.cases.values())) if isinstance(case, SweptCase) else case
    if isinstance(case, CraftCase):
        return craft_findings(case), None
    assert isinstance(case, FloaterCase)
    limit = parse_size(memory) if memory else None
    job = prepare(case, limit)
    floater, hull, heights = job.model.floater, job.model.floater.hull, job.model.floater.metacentric_heights.tolist()
    # A bare mesh has no mass of its own to be warned about.
    judged = (
        floater if is_case else replace(floater, bodies=tuple(replace(body, fixed=True) for body in floater.bodies))
    )
    bodies = [
        {
            "name": body.name,
            "volume": body.hull.volume,
            "mass": body.structure.mass,
            "centre_of_mass": body.structure.centre.tolist(),
            "centre_of_buoyancy": body.hull.buoyancy_centre.tolist(),
            "waterplane_area": None if body.hull.standing else float(-body.hull.closed.vector_area[:, 2].sum()),
            "metacentric_heights": gm,
        }
        for body, gm in zip(floater.bodies, heights, strict=True)
    ]
    findings = {
        "title": case.title,
        "panels": len(hull.panels),
        "lid_panels": len(hull.lid),
        "volume": hull.volume,
        "wetted_area": hull.wetted_area,
        "size": np.ptp(hull.panels.bounds, axis=0).tolist(),
        "chambers": len(hull.chambers),
        "compressibility_factors": [compressibility_factor(each, floater.air, floater.water) for each in hull.chambers],
        "modes": floater.names,
        "bodies": bodies,
        "hydrostatic_stiffness": floater.hydrostatic_stiffness.tolist(),
        "inertia_matrix": floater.inertia.tolist(),
        "estimate": _estimate(job, limit),
        "warnings": [
            *case.notes,
            *floater_warnings(
                judged,
                np.array(job.samples.frequencies),
                case.tables.waves.has_automatic_range,
                design_basis(case.tables).states,
            ),
        ],
    }
    return findings, hull


def _estimate(job: Prepared, limit: int | None) -> dict[str, Any]:
    """Finding where the lid starts takes a solve, so this counts it from the lowest frequency that could need it."""
    problem, frequencies = job.model.problem, job.samples.frequencies
    frequencies = frequencies * (GROWTH if "frequencies" in job.case.tables.waves.auto else 1)
    backend = select_backend("auto", lambda _: None, panels=len(problem.hull.panels), memory=limit)
    reserved = job.result_bytes
    resources = Resources(backend, solver_budget(backend, limit, reserved))
    start = earliest_lid(problem)
    lidded = sum(0 < omega < np.inf and omega >= start for omega in frequencies)
    groups = {with_lid: count for with_lid, count in ((False, len(frequencies) - lidded), (True, lidded)) if count}
    plans = [
        (plan_potentials(problem, lid, len(job.samples.headings), resources, typical_frequency(frequencies))[0], n)
        for lid, n in groups.items()
    ]
    return {
        "frequencies": len(frequencies),
        "backend": backend.description,
        "solver": plans[0][0].name,
        "symmetry_planes": plans[0][0].sector.mirror_x + plans[0][0].sector.mirror_y,
        "seconds": float(sum(count * plan.seconds for plan, count in plans)),
        "memory": int(max(solves_at_once(plan, resources, count) * plan.memory for plan, count in plans) + reserved),
    }


def as_text(findings: dict[str, Any]) -> str:
    def numbers(values: list[float], between: str = ", ") -> str:
        return between.join(f"{value:.5g}" for value in np.round(values, 6) + 0.0)

    if "craft" in findings:
        units = {name: unit for name, (_, unit) in SIGNALS.items() if unit != "1"} | {
            "mass": "kg",
            "cushion_area": "m2",
        }
        rows = [
            (name.replace("_", " ").capitalize(), f"{numbers(np.ravel(value).tolist())} {units.get(name, '')}")
            for name, value in findings["calm"].items()
        ]
        return _listing(findings, rows)
    estimate = findings["estimate"]
    rows = [
        ("Size", f"{numbers(findings['size'], ' × ')} m"),
        ("Panels", f"{findings['panels']:,}, and {findings['lid_panels']:,} in the lid"),
        ("Symmetry planes", str(estimate["symmetry_planes"])),
        ("Modes, air chambers", f"{len(findings['modes'])}, {findings['chambers']}"),
        ("Wetted hull", f"{findings['wetted_area']:.6g} m²"),
    ]
    for body in findings["bodies"]:
        if body["name"]:
            rows.append(("Body", body["name"]))
        rows += [
            ("Volume, mass", f"{body['volume']:.6g} m³, {body['mass']:.6g} kg"),
            ("Centre of buoyancy", f"{numbers(body['centre_of_buoyancy'])} m"),
            ("Centre of mass", f"{numbers(body['centre_of_mass'])} m"),
            ("GM transverse, longitudinal", f"{numbers(body['metacentric_heights'])} m"),
        ]
    if factors := findings["compressibility_factors"]:
        rows.append(
            ("Compressibility factor", numbers(sorted({round(min(factors), 5), round(max(factors), 5)}), " to "))
        )
    count = estimate["frequencies"]
    work = f"{duration(estimate['seconds'])} and {estimate['memory'] / 1e9:.2g} GB for {count} frequenc{'y' if count == 1 else 'ies'}"
    rows.append(("Estimate for the solver", f"{work}: {estimate['solver']}, on {estimate['backend']}"))
    return _listing(findings, rows)


def _listing(findings: dict[str, Any], rows: list[tuple[str, str]]) -> str:
    lines = [findings["title"], *(f"  {name:<29}{value}" for name, value in rows)]
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in findings["warnings"])])
