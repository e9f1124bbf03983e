"""A hull from a user's mesh file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from megafloat.arrays import Integers
from megafloat.errors import InputError
from megafloat.mesh.cushions import Cushion, check_outlines, cut_along_outlines, with_cushions
from megafloat.mesh.hull import MAX_PANELS, Hull, bare_hull
from megafloat.mesh.lid import choose_lid
from megafloat.mesh.panels import Panels, join
from megafloat.mesh.readers import read_mesh
from megafloat.mesh.repair import repair


@dataclass(frozen=True)
class MeshFile:
    """The file's points are mirrored, then scaled, then moved."""

    path: Path
    format: str | None = None
    mirror: str = ""
    """The coordinates, of "x" and "y", whose sign the missing part has changed."""
    scale: float = 1.0
    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)
    lid: Path | None = None


def _placed(file: MeshFile) -> tuple[Panels, Integers, list[str]]:
    raw = read_mesh(file.path, file.format)
    panels, numbers, notes = Panels(raw.corners), np.arange(1, len(raw.corners) + 1), list(raw.notes)
    for axis in sorted({*raw.mirrors, *("xy".index(name) for name in file.mirror)}):
        values, slack = panels.corners[..., axis], 1e-5 * np.ptp(panels.bounds, axis=0).max()
        if min(values.max(), -values.min()) > 100 * slack:
            raise InputError(
                f"{file.path}: it is to be mirrored in {'xy'[axis]} = 0, but has panels on both sides. "
                "Clear the file's symmetry flag, or hull.mirror."
            )
        values[np.abs(values) <= slack] = 0
        off_plane = np.abs(values).max(axis=1) > 0  # a panel in the plane closes the half, and is inside the whole
        panels, numbers = join([panels[off_plane], panels[off_plane].mirrored(axis)]), np.tile(numbers[off_plane], 2)
        if not 0 < len(panels) <= MAX_PANELS:
            raise InputError(f"{file.path}: mirrored, it has {len(panels):,} panels. Give it 1 to {MAX_PANELS:,}.")
    return Panels(panels.corners * file.scale + file.offset), numbers, notes


def load_hull(file: MeshFile, depth: float = np.inf) -> Hull:
    panels, numbers, notes = _placed(file)
    try:
        repaired = repair(panels, numbers, depth)
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None
    supplied = repaired.on_surface
    if file.lid:
        supplied = _placed(replace(file, path=file.lid, format=None))[0]
        if np.abs(supplied.corners[..., 2]).max() > 1e-4 * np.ptp(supplied.bounds, axis=0).max():
            raise InputError(
                f"{file.lid}: a lid must lie in z = 0. Check hull.lid and hull.offset, or leave the lid out."
            )
        supplied = Panels(supplied.corners * [1, 1, 0])
    lid, lid_notes = choose_lid(repaired.panels, repaired.waterline, supplied)
    notes = [f"{file.path.name}: {note}" for note in (*notes, *repaired.notes, *lid_notes)]
    return replace(bare_hull(repaired.panels, lid), standing=repaired.standing, notes=tuple(notes))


def add_cushions(hull: Hull, cushions: Sequence[Cushion]) -> Hull:
    check_outlines(hull, cushions)
    return with_cushions(replace(hull, panels=cut_along_outlines(hull.panels, cushions)), cushions)
