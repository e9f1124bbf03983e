"""From [shell] or [fe] to a structure."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from megafloat.arrays import Floats
from megafloat.backends.host import free_host_memory
from megafloat.case.schema.structures import FeTable, ShellPlateTable, ShellTable
from megafloat.errors import InputError
from megafloat.files.text import beside
from megafloat.mesh.box import Box
from megafloat.mesh.cushions import Cushion
from megafloat.mesh.hull import Hull
from megafloat.sea.water import Water
from megafloat.structure.eigen import by_lobpcg, by_shift_invert, factor_entries
from megafloat.structure.imported import in_si, split_rigid
from megafloat.structure.mapping import NodalField
from megafloat.structure.nodal import Gap, NodalModes, NodalStructure, Stresses
from megafloat.structure.plating import Plate, Plating, box_plates, mesh_plates
from megafloat.structure.readers import read_modes
from megafloat.structure.readers.raw import RawModes
from megafloat.structure.rigid import RigidBody
from megafloat.structure.shell import shell_structure
from megafloat.structure.shell_element import Material
from megafloat.structure.static_shapes import Attachment

_BYTES_PER_ENTRY = 20  # of a sparse factor, while it grows
_LEAST_FIBRE = 0.9
"""A section's face is at least its radius of gyration from the mid-plane. This fraction of it allows for rounding."""
_SAME_UNIT = 1e-3
_OFF_THE_MODEL = 0.01
"""As a fraction of the hull's largest size."""
_NOT_SHOWN_FREE = Gap(
    "Without its six rigid-body modes, nothing shows that the model was free and whole, and that its displacements are "
    "in the global axes. Ask for those modes too; or, if you know all that, set fe.free = true."
)
_JOINED = Gap("The modes of a free model lack the stress round its connectors and hinges.", "connectors")


def build_plating(table: ShellTable, box: Box | None, cushions: list[Cushion]) -> Plating:
    plates = []
    if table.depth:
        if not box or box.bevel:
            raise InputError("shell.depth: it plates a plain box. For this hull, list shell.plates.")
        if table.depth < box.draft:
            raise InputError(
                f"shell.depth: it is from the keel to the deck. Make it at least hull.draft, {box.draft:g} m."
            )
        bending = table.bending_thickness or table.thickness
        extents = box_plates(box, cushions, table.depth)
        plates = [Plate(extent, table.thickness, bending, table.fibre_distance) for extent in extents]
    plates += [_plate(row, table) for row in table.plates]
    return mesh_plates(plates, table.element_size)


def build_shell(
    table: ShellTable,
    box: Box | None,
    cushions: list[Cushion],
    hull: Hull,
    water: Water,
    attachments: Sequence[Attachment] = (),
) -> NodalStructure:
    plating = build_plating(table, box, cushions)
    check_covers(plating.nodes, hull, "shell.plates", "Extend them, in the hull's coordinates.")

    entries = factor_entries(len(plating.nodes), len(plating.quads))
    fits = entries < 2**31 and _BYTES_PER_ENTRY * entries < free_host_memory()
    if 60 * 8 * len(plating.nodes) * table.modes > free_host_memory() or (
        (table.eigen_solver == "shift-invert" or attachments) and not fits
    ):
        raise InputError(
            f"shell: the modes of {len(plating.nodes):,} nodes do not fit in memory. Use a larger element_size."
        )
    solve = by_shift_invert if fits and table.eigen_solver != "lobpcg" else by_lobpcg
    per_area = _mass_per_area(table, plating, table.mass or water.density * hull.volume)
    material = Material(table.youngs_modulus, table.poisson_ratio)
    return shell_structure(plating, material, per_area, table.modes, table.damping, solve, attachments)


def _plate(row: ShellPlateTable, table: ShellTable) -> Plate:
    """One that gives only its thickness is plain. Any other takes the shell's fibre distance, if that can be its own."""
    extent = (row.x, row.y, row.z)
    thickness = row.thickness or table.thickness
    if row.thickness and not row.bending_thickness:
        return Plate(extent, thickness, thickness, row.fibre_distance)
    bending = row.bending_thickness or table.bending_thickness or thickness
    inherited = table.fibre_distance
    if inherited and row.bending_thickness and inherited < _LEAST_FIBRE * np.sqrt(bending**3 / (12 * thickness)):
        inherited = None
    return Plate(extent, thickness, bending, row.fibre_distance or inherited)


def _mass_per_area(table: ShellTable, plating: Plating, total: float) -> Floats:
    """Spread like the plating; or, with a density, the plates' own and the rest on the highest deck."""
    areas = plating.sides.prod(axis=1)
    volume = areas @ plating.thickness
    density = table.density or total / volume
    if density * volume > 1.001 * total:
        raise InputError(
            f"shell.density: the plates weigh {density * volume:.4g} kg, more than the whole {total:.4g} kg. "
            "Use thinner plates, or give shell.mass."
        )
    heights = np.where(plating.axes[:, 2] == 2, plating.nodes[plating.quads[:, 0], 2], -np.inf)
    deck = heights == heights.max()
    return density * plating.thickness + deck * max(total - density * volume, 0) / (areas @ deck)


def check_covers(nodes: Floats, hull: Hull, place: str, mend: str) -> None:
    """A model may be a single plate or a line, but must be as long as the hull and lie where it does."""
    (low, high), size = hull.panels.bounds, np.ptp(hull.panels.bounds, axis=0)
    first, last, axis = nodes.min(axis=0), nodes.max(axis=0), int(size[:2].argmax())
    short = max(first[axis] - low[axis], high[axis] - last[axis]) > 0.05 * size[axis]
    astray = np.any(np.maximum(first - high, low - last) > 0.3 * size[:2].min())
    if short or astray or np.any((last - first)[:2] > 3 * size[:2]):
        model, wet = (
            " to ".join(f"({x:.4g}, {y:.4g}, {z:.4g})" for x, y, z in pair) for pair in ((first, last), (low, high))
        )
        raise InputError(f"{place}: the structure reaches from {model}, but the hull from {wet} m. {mend}")


def imported_modes(
    case_path: Path, table: FeTable, hull: Hull, needs_stresses: bool, is_joined: bool = False
) -> tuple[NodalModes, RigidBody | None, list[str]]:
    """The elastic modes, the body that the rigid ones describe, and notes."""
    path = beside(case_path, table.file)
    raw = read_modes(path, beside(case_path, table.model) if table.model else None, table.fields, table.stress_fields)
    count, notes = raw.motion.shape[2], list(raw.notes)
    if raw.no_stresses and needs_stresses:
        raise InputError(f"{path}: {raw.no_stresses}")
    if raw.no_stresses:
        notes.append(f"No stress is given, since {raw.no_stresses}")
    for key, values, known in (
        ("frequencies", table.frequencies, raw.frequencies),
        ("modal_masses", table.modal_masses, 1),
    ):
        if len(values) != count and (values or known is None):
            raise InputError(f"fe.{key}: give one for each of the {count} modes in {path.name}, in its order.")
    _check_units(path, raw, table)
    if raw.masses is None and not table.modal_masses and _has_unit_peak(raw):
        raise InputError(
            f"{path}: its modes are scaled to a largest value of 1, not to unit mass. Give fe.modal_masses."
        )
    masses = np.array(table.modal_masses or (np.ones(count) if raw.masses is None else raw.masses))
    modes = NodalModes(
        raw.nodes, raw.faces, raw.motion, np.array(table.frequencies or raw.frequencies), masses, raw.stresses
    )
    numbers = (modes.nodes, modes.motion, modes.frequencies, masses, raw.stresses.values if raw.stresses else 0)
    if not all(np.isfinite(each).all() for each in numbers) or masses.min() <= 0:
        raise InputError(f"{path}: it holds values that are not numbers, or a modal mass of zero. Check that run.")
    modes = in_si(modes, table.scale, table.mass_scale, np.array(table.offset))
    unmoved = raw.unmoved * table.scale + table.offset
    check_covers(np.vstack([modes.nodes, unmoved]), hull, str(path), "Set fe.scale and fe.offset.")
    _check_moves_the_hull(path, modes, unmoved, hull)
    try:
        elastic, body = split_rigid(modes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if not body:
        notes.append(
            "It does not hold six rigid-body modes. Its modes are taken as those of the free structure; if the model "
            "was held in any way, the results are wrong."
        )
    if elastic.stresses:
        stresses = replace(elastic.stresses, gaps=(*elastic.stresses.gaps, _JOINED)) if is_joined else elastic.stresses
        stresses, waived = _without_waived_gaps(stresses, table, shown_free=bool(body))
        notes += [*map(str, stresses.gaps), *waived]
        elastic = replace(elastic, stresses=stresses)
    return elastic.only(np.arange(len(elastic.masses))[: table.modes - 6]), body, [f"{path.name}: {n}" for n in notes]


def _has_unit_peak(raw: RawModes) -> bool:
    modes = np.moveaxis(raw.motion, 2, 0)
    peaks = [np.abs(mode).max() for mode in modes], [np.linalg.norm(mode[:, :3], axis=1).max() for mode in modes]
    return raw.unit_peak or any(np.allclose(peak, 1, rtol=1e-4) for peak in peaks)


def _check_units(path: Path, raw: RawModes, table: FeTable) -> None:
    if not (units := raw.units):
        return
    if units.length and units.mass:
        if not np.allclose([table.scale, table.mass_scale], [units.length, units.mass], rtol=_SAME_UNIT, atol=0):
            raise InputError(
                f"{path}: its model states {units.statement}. Set fe.scale = {units.length:g} and "
                f"fe.mass_scale = {units.mass:g}."
            )
    elif not {"scale", "mass_scale"} <= table.model_fields_set:
        raise InputError(
            f"{path}: its model states {units.statement}, which are not units that megafloat knows. Time must be in "
            "seconds. Give fe.scale and fe.mass_scale, in m and kg."
        )


def _check_moves_the_hull(path: Path, modes: NodalModes, unmoved: Floats, hull: Hull) -> None:
    """A file may have the displacements of only the wetted hull, but a panel must not follow a far part of the model."""
    if not len(unmoved):
        return
    centres = hull.panels.corners.mean(axis=1)
    nodes, weights = NodalField(modes.nodes, modes.faces, modes.motion[..., :1]).nearest(centres)
    distances = np.linalg.norm(np.einsum("pk,pki->pi", weights, modes.nodes[nodes]) - centres, axis=1)
    excess = distances - KDTree(unmoved).query(centres)[0]
    if excess.max() > _OFF_THE_MODEL * np.ptp(hull.panels.bounds, axis=0).max():
        x, y, z = centres[excess.argmax()]
        raise InputError(
            f"{path}: it has no displacements for the model near ({x:.4g}, {y:.4g}, {z:.4g}) m, where the hull is wet. "
            "Ask for DISPLACEMENT = ALL in Nastran, or take NSET off *NODE FILE in CalculiX."
        )


def _without_waived_gaps(stresses: Stresses, table: FeTable, shown_free: bool) -> tuple[Stresses, list[str]]:
    """With a note on what the user checks by other means."""
    listed = {part.upper() for part in table.checked_elsewhere}
    waived = [gap for gap in stresses.gaps if gap.part and gap.part.upper() in listed]
    gaps = [gap for gap in stresses.gaps if gap not in waived]
    if not (shown_free or table.free):
        gaps.append(_NOT_SHOWN_FREE)
    notes = [
        f"The stress check does not cover {gap.part}, as fe.checked_elsewhere says. {gap.reason}" for gap in waived
    ]
    return replace(stresses, gaps=tuple(gaps)), notes
