"""The dry modes of a free Timoshenko–Vlasov beam, by Ritz's method on B-splines.

The unknowns are the axial displacement u of the reference section's neutral axis, the displacements v and w of its shear
centre, the twist φ, and the shear strains. The section turns by θy = γz − w′ and θz = v′ − γy. Where the neutral axis is
a above the reference's and the shear centre e, the strain energy per unit length is

    2U = EA (u′ + a θy′)² + EIy θy′² + EIz (θz′ − e φ″)² + GAz γz² + GAy γy² + GJ φ′² + EIw φ″².

Taking the shear strains as unknowns means that the beam cannot lock, and leaving them out gives Euler's beam.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil

import numpy as np
from scipy import linalg
from scipy.interpolate import BSpline

from megafloat.arrays import Floats, Mask
from megafloat.structure.beam import Beam, Lumps
from megafloat.structure.masses import STRIPS, gauss_along
from megafloat.structure.static_shapes import static_shapes

_DEGREE = {"u": 4, "v": 4, "w": 4, "twist": 4, "shear_y": 3, "shear_z": 3}
_SHORTEST_PIECE = 2e-4
"""As a fraction of the length. Knots that were much closer would drown the lowest modes in rounding errors."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """A set of motions of the beam: one spline for each unknown, with one column for each motion."""

    splines: dict[str, BSpline]

    def field(self, name: str, x: Floats, derivative: int = 0) -> Floats:
        """One of the unknowns, or "pitch" or "yaw" for θy or θz, as (points, motions)."""
        if name == "pitch":
            return self.field("shear_z", x, derivative) - self.field("w", x, derivative + 1)
        if name == "yaw":
            return self.field("v", x, derivative + 1) - self.field("shear_y", x, derivative)
        spline = self.splines[name]
        return spline(x, derivative) if spline.c.any() else np.zeros((len(x), spline.c.shape[1]))


@dataclass(frozen=True, eq=False)
class SplineBasis:
    beam: Beam
    edges: Floats
    """Of the pieces over which the integrands are smooth. They include the even stations."""
    knots: dict[str, Floats]
    lumped: Floats
    """(pieces, 2): short pieces that stand for several still shorter sections."""

    def size(self, name: str) -> int:
        return len(self.knots[name]) - _DEGREE[name] - 1

    def shapes(self, coefficients: dict[str, Floats]) -> Shapes:
        """Unknowns that are not given are zero."""
        columns = next(iter(coefficients.values())).shape[1]
        given = {name: np.zeros((self.size(name), columns)) for name in _DEGREE} | coefficients
        return Shapes({name: BSpline(self.knots[name], c, _DEGREE[name]) for name, c in given.items()})


def _breaks(beam: Beam) -> tuple[list[float], Floats]:
    """Where the strains may jump, and the pieces between those that hold sections too short for knots of their own."""
    shortest = _SHORTEST_PIECE * np.ptp(beam.span)
    places = np.union1d(beam.borders[1:-1], beam.blocks.mean(axis=1))
    breaks, lumped = [], []
    for group in np.split(places, np.flatnonzero(np.diff(places) > shortest) + 1) if len(places) else ():
        middle = (group[0] + group[-1]) / 2
        if np.isin(group, beam.borders).sum() > 1:
            half = max(np.ptp(group), shortest / 2) / 2
            lumped.append([middle - half, middle + half])
            breaks += lumped[-1]
        else:
            breaks.append(middle)
    stern, bow = beam.span
    return [x for x in breaks if min(x - stern, bow - x) > shortest / 2], np.reshape(lumped, (-1, 2))


def basis_for(beam: Beam, modes: int) -> SplineBasis:
    """Knots are repeated where the section changes or a caisson hangs, so that the strains can jump there."""
    even = np.linspace(*beam.span, STRIPS * ceil(modes / 150) + 1)
    breaks, lumped = _breaks(beam)
    clear = np.abs(even[:, None] - breaks).min(axis=1, initial=np.inf) > (even[1] - even[0]) / 5
    clear[[0, -1]] = True
    kept = even[clear]
    warps = any(s.warping_constant or s.shear_centre != beam.reference.shear_centre for s in beam.sections)
    repeats = dict.fromkeys(_DEGREE, 3) | {"u": 4, "twist": 3 if warps else 4}
    knots = {n: np.pad(np.sort([*kept, *np.repeat(breaks, repeats[n])]), _DEGREE[n], "edge") for n in _DEGREE}
    return SplineBasis(beam, np.union1d(even, [*breaks, *beam.borders]), knots, lumped)


def motion_of(beam: Beam, shapes: Shapes, lumps: Lumps) -> list[Floats]:
    """Three displacements and three rotations, each (lumps, motions)."""
    u, v, w, twist, pitch, yaw = (shapes.field(name, lumps.x) for name in ("u", "v", "w", "twist", "pitch", "yaw"))
    z, axes = lumps.z[:, None], beam.reference
    return [u + (z - axes.neutral_axis) * pitch, v - (z - axes.shear_centre) * twist, w, twist, pitch, yaw]


def inertias_of(lumps: Lumps) -> Floats:
    """(lumps, 6), to go with `motion_of`."""
    return lumps.mass[:, None] * np.pad(lumps.radii**2, ((0, 0), (3, 0)), constant_values=1)


def _gram(terms: list[tuple[Floats, Floats]]) -> Floats:
    fields = np.vstack([np.sqrt(weights)[:, None] * field for weights, field in terms if field.any()])
    return fields.T @ fields


def inertia_matrix(basis: SplineBasis, shapes: Shapes) -> Floats:
    lumps = basis.beam.lumps(basis.edges)
    return _gram(list(zip(inertias_of(lumps).T, motion_of(basis.beam, shapes, lumps), strict=True)))


def _stiffness_matrix(basis: SplineBasis, shapes: Shapes) -> Floats:
    x, weights = gauss_along(basis.edges)
    s, axes = basis.beam.at(x), basis.beam.reference
    e, g = s.youngs_modulus, s.shear_modulus
    above, off_centre = s.neutral_axis - axes.neutral_axis, s.shear_centre - axes.shear_centre
    pieces = [(x > low) & (x < high) for low, high in basis.lumped]
    for piece in pieces:  # it bends about the axes of its softest part
        above[piece] = np.average(above[piece], weights=(weights / (e * s.iy))[piece])
        off_centre[piece] = np.average(off_centre[piece], weights=(weights / (e * s.iz))[piece])
    sag, warp = shapes.field("pitch", x, 1), shapes.field("twist", x, 2)
    terms = [
        (e * s.area, shapes.field("u", x, 1) + above[:, None] * sag),
        (e * s.iy, sag),
        (e * s.iz, shapes.field("yaw", x, 1) - off_centre[:, None] * warp),
        (g * s.shear_area_z, shapes.field("shear_z", x)),
        (g * s.shear_area_y, shapes.field("shear_y", x)),
        (g * s.torsion_constant, shapes.field("twist", x, 1)),
        (e * s.warping_constant, warp),
    ]
    return _gram([(weights * _in_series(rigidity, weights, pieces), strain) for rigidity, strain in terms])


def _in_series(rigidity: Floats, lengths: Floats, pieces: list[Mask]) -> Floats:
    """Each of the pieces gets the one rigidity that keeps its compliance, ∫ dx / rigidity."""
    even = rigidity.copy()
    for piece in pieces:
        even[piece] = 1 / np.average(1 / rigidity[piece], weights=lengths[piece]) if rigidity[piece].all() else 0
    return even


class _Family:
    """A set of unknowns that couple only to each other, and hold three rigid modes."""

    def __init__(self, basis: SplineBasis, names: list[str], count: int) -> None:
        """It finds the ``count`` lowest elastic modes."""
        self._names = names
        self._cuts = np.cumsum([basis.size(name) for name in names])
        size = self._cuts[-1]
        self._units = basis.shapes(self.by_unknown(np.eye(size)))
        self._inertia = inertia_matrix(basis, self._units)
        self._stiffness = _stiffness_matrix(basis, self._units)
        # Inverted about a shift, the lowest modes are the best resolved, and a nearly singular inertia does no harm.
        s, mass = basis.beam.reference, basis.beam.lumps(basis.edges).mass.sum()
        shift = 500 * s.youngs_modulus * min(s.iy, s.iz) / mass / np.ptp(basis.edges) ** 3
        self._shifted = self._stiffness + shift * self._inertia
        inverses, vectors = linalg.eigh(self._inertia, self._shifted, subset_by_index=(size - 3 - count, size - 1))
        self._vectors = vectors[:, ::-1]
        self.frequencies = np.sqrt(1 / inverses[::-1][3:] - shift)
        self.modes = self.by_unknown(self._vectors[:, 3:])

    def by_unknown(self, vectors: Floats) -> dict[str, Floats]:
        return dict(zip(self._names, np.split(vectors, self._cuts[:-1]), strict=True))

    def static_shapes(self, highest: float, x: Floats) -> tuple[Floats, dict[str, Floats]]:
        """Under each force and moment on the sections at ``x``, beyond the modes up to the ``highest`` frequency."""
        loads = np.vstack([self._units.field(name, x) for name in ("u", "v", "w", "twist", "pitch", "yaw")]).T
        kept = self._vectors[:, : 3 + np.count_nonzero(self.frequencies <= highest)]
        solve = partial(linalg.cho_solve, linalg.cho_factor(self._shifted))
        frequencies, shapes = static_shapes(self._stiffness, self._inertia, solve, kept, loads)
        return frequencies, self.by_unknown(shapes)


def _rigid(basis: SplineBasis, centre: Floats) -> dict[str, Floats]:
    """The six rigid modes about ``centre``. A spline whose coefficients are its knots' means is x itself."""
    x, axes = np.convolve(basis.knots["w"][1:-1], np.full(4, 0.25), "valid") - centre[0], basis.beam.reference
    modes = {name: np.zeros((basis.size(name), 6)) for name in ("u", "v", "w", "twist")}
    modes["u"][:, [0, 4]] = 1, axes.neutral_axis - centre[2]
    modes["v"][:, [1, 3]], modes["v"][:, 5] = (1, centre[2] - axes.shear_centre), x
    modes["w"][:, 2], modes["w"][:, 4], modes["twist"][:, 3] = 1, -x, 1
    return modes


def dry_modes(
    basis: SplineBasis, centre: Floats, count: int, loaded_sections: Sequence[float] = ()
) -> tuple[Floats, Shapes]:
    """The natural frequencies and shapes of the ``count`` lowest modes, rigid ones first.

    After them come the static shapes of the ``loaded_sections``, which are given by their x.
    """
    s = basis.beam.reference
    vertical = ["u", "w", "shear_z"] if s.shear_area_z else ["u", "w"]
    horizontal = ["v", "twist", "shear_y"] if s.shear_area_y else ["v", "twist"]
    families = [_Family(basis, names, count - 6) for names in (vertical, horizontal) if count > 6]
    sets = [(np.zeros(6), _rigid(basis, centre)), *((family.frequencies, family.modes) for family in families)]
    frequencies = np.concatenate([each for each, _ in sets])
    kept = np.argsort(frequencies, kind="stable")[:count]
    if len(loaded_sections):
        sets += [family.static_shapes(frequencies[kept[-1]], np.array(loaded_sections)) for family in families]
        before, frequencies = len(frequencies), np.concatenate([each for each, _ in sets])
        kept = np.concatenate([kept, np.arange(before, len(frequencies))])
    parts = [basis.shapes(shapes).splines for _, shapes in sets]
    return frequencies[kept], basis.shapes({n: np.hstack([part[n].c for part in parts])[:, kept] for n in _DEGREE})
