"""One hull with its structure: what the water and the air do to its modes at rest."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from scipy import sparse

from megafloat.arrays import Floats, Integers
from megafloat.backends.host import HostBackend
from megafloat.mesh.hull import Hull
from megafloat.mesh.panels import Panels, join
from megafloat.response.air import Air, pressure_shapes
from megafloat.response.sections import SectionModel, Strips, spread_like_mass
from megafloat.sea.water import Water
from megafloat.structure.base import Structure
from megafloat.structure.moved import MovedStructure
from megafloat.structure.restoring import buoyancy_forces, buoyancy_stiffness, imbalance_stiffness, patch_of, patch_rows


@dataclass(frozen=True, eq=False)
class Body:
    name: str
    hull: Hull
    structure: Structure
    fixed: bool
    normal_displacement: Floats
    """(panels, modes): the mean of u·n on the wetted hull, and zero under a cushion."""
    restoring: Floats
    """With the air's pressure held constant."""
    swept_volume: Floats
    """(chambers × shapes, modes): ∂V/∂q, the volume that the dry boundary adds to the air, weighed by each shape."""
    cover: sparse.csr_array
    """(panels, chambers × shapes): each shape's mean over each panel."""
    sections: SectionModel | None
    prototype: Structure
    """The structure before its ``shift``. It and the section model have their own axes, with a girder along y = 0."""
    shift: Floats = field(default_factory=lambda: np.zeros(3))

    def copy(self, name: str, hull: Hull, shift: Floats) -> "Body":
        """``hull`` is this one's, after that shift."""
        structure = MovedStructure(self.prototype, shift) if shift.any() else self.prototype
        return replace(self, name=name, hull=hull, structure=structure, shift=shift)


def assemble_body(
    hull: Hull,
    structure: Structure,
    water: Water,
    air: Air,
    name: str = "",
    fixed: bool = False,
    wamit: bool = False,
    station_step: int = 1,
) -> Body:
    """With ``wamit``, the elastic modes get WAMIT's restoring: the buoyancy term transposed, and no weight term.

    Of the structure's even stations, one in ``station_step`` is kept.
    """
    modes, wetted = len(structure.names), ~hull.is_cushion
    masses = structure.mass_model()
    masses = masses and masses.thinned(station_step)
    across = masses.points[:, 1] if masses and structure.kind.has_dry_modes else hull.panels.bounds[:, 1]
    middle = (across.min() + across.max()) / 2
    strips = masses and Strips(
        masses.stations, masses.neutral_axis, masses.shear_centre, masses.blocks, masses.sides, middle
    )

    normal = np.empty((len(wetted), modes))

    def of_patch(rows: Integers) -> tuple[Floats, Floats | float]:
        patch = patch_of(hull.panels, rows, structure)
        normal[rows] = patch.swept_volume * (wetted[rows] / patch.panels.area)[:, None]
        forces = buoyancy_forces(patch, hull, structure, water)
        return buoyancy_stiffness(patch, forces), strips.panel_loads(patch.panels, forces) if strips else 0.0

    buoyancy, buoyancy_loads = np.zeros((modes, modes)), np.zeros((strips.rows if strips else 0, modes))
    for stiffness, loads in _side_by_side(of_patch, patch_rows(hull.panels, structure)):
        buoyancy += stiffness
        buoyancy_loads += loads

    # Section loads close only if the hull floats. So what its mass lacks of the displacement is taken as a dead weight
    # that is spread like the mass.
    gravity = water.specific_weight * hull.volume / structure.mass if masses else water.gravity
    restoring = buoyancy + structure.weight_stiffness(gravity)
    if not masses:
        restoring += imbalance_stiffness(hull, structure, water, gravity * structure.mass)
    if wamit:
        restoring[6:], restoring[:, 6:] = buoyancy.T[6:], buoyancy.T[:, 6:]

    boundaries = [join([chamber.roof, chamber.walls]) for chamber in hull.chambers]
    shapes = [
        pressure_shapes(chamber, air.acoustic_modes, dry)
        for chamber, dry in zip(hull.chambers, boundaries, strict=True)
    ]
    swept = np.reshape([swept_volume(*pair, structure) for pair in zip(boundaries, shapes, strict=True)], (-1, modes))

    sections = None
    if masses and strips:
        air_loads = [
            (strips.pressure_loads(dry, np.ones(len(dry))) @ p).T for dry, p in zip(boundaries, shapes, strict=True)
        ]
        inertia = strips.mass_loads(masses, masses.inertia[:, :3], masses.inertia[:, 3:])
        spread = spread_like_mass(inertia, structure.inertia)
        weight_loads = strips.mass_loads(masses, -gravity * masses.lean)
        # A structure's own strain puts no force on its rigid modes, so what its matrices put there comes from outside.
        sections = SectionModel(
            strips,
            water_pressure=strips.pressure_loads(hull.panels, -1.0 * wetted),
            air_pressure=np.reshape(air_loads, (-1, strips.rows)).T,
            restoring=buoyancy_loads + weight_loads - spread @ structure.stiffness[:6],
            damping=spread @ structure.damping[:6],
            inertia=inertia,
            spread=spread,
        )
    return Body(name, hull, structure, fixed, normal, restoring, swept, _cover(hull, air), sections, structure)


def _cover(hull: Hull, air: Air) -> sparse.csr_array:
    if not (air.acoustic_modes and hull.chambers):
        return hull.cover
    fractions = hull.cover.toarray().T
    means = (pressure_shapes(chamber, air.acoustic_modes, hull.panels) for chamber in hull.chambers)
    return sparse.hstack(
        [sparse.csr_array(fraction[:, None] * mean) for fraction, mean in zip(fractions, means, strict=True)], "csr"
    )


def swept_volume(boundary: Panels, shapes: Floats, structure: Structure) -> Floats:
    parts = _side_by_side(
        lambda rows: shapes[rows].T @ patch_of(boundary, rows, structure).swept_volume, patch_rows(boundary, structure)
    )
    return np.sum(list(parts), axis=0)


def _side_by_side(work: Callable[[Integers], Any], parts: list[Integers]) -> Iterator[Any]:
    """In order, and a few at a time, so that the results do not pile up."""
    host = HostBackend()
    with host.shared_between(1):
        for start in range(0, len(parts), 8 * host.threads):
            yield from host.each(work, parts[start : start + 8 * host.threads])


@dataclass(frozen=True, eq=False)
class Member:
    """A body, and where its own rows lie among the floater's."""

    body: Body
    modes: slice
    panels: slice
    pressure_shapes: slice
    number: int


def ranges(counts: list[int]) -> list[slice]:
    """One after another."""
    return [slice(*limits) for limits in pairwise(accumulate(counts, initial=0))]
