"""A floater's linear coefficients as plain arrays, in the form that other programs take them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.design.headings import WIDEST_GAP, degrees
from megafloat.design.storms import in_waves
from megafloat.design.view import BodyEntry, View
from megafloat.sea.water import Water
from megafloat.structure.rigid import RIGID_MODES, cross_matrix

LIMITS = (0.0, np.inf)
DRIFT_MODES = (0, 1, 5)
"""Those that the far field gives."""
_SAME_PERIOD = 3e-6
"""Periods that differ by less than this fraction are one to a program that reads seven digits in single precision."""
_OF_WAVES = (
    "added_mass",
    "radiation_damping",
    "excitation_force",
    "Froude_Krylov_force",
    "RAO",
    "drift_force",
    "drift_pairs",
    "difference_qtf",
)


@dataclass(frozen=True, eq=False)
class Limit:
    """At ω = 0 or ∞."""

    added_mass: Floats
    damping: Floats


@dataclass(frozen=True, eq=False)
class Coefficients:
    """In SI units, for exp(−iωt). Matrices are (..., force, motion), and what waves give is (omega, headings, modes)."""

    water: Water
    names: list[str]
    bodies: list[BodyEntry]
    has_cushions: bool
    centres: Floats
    """(bodies, 3): the points about which the rigid modes turn."""
    omega: Floats
    """Rising, and without the limits."""
    headings: Floats
    """In degrees, as `as_one_arc` gives them."""
    added_mass: Floats
    damping: Floats
    limits: Mapping[float, Limit]
    excitation: Complexes
    froude_krylov: Complexes | None
    motions: Complexes
    drift: Floats | None
    """Of a single body. It is zero but in `DRIFT_MODES`."""
    inertia: Floats
    hydrostatic_stiffness: Floats
    structural_stiffness: Floats
    structural_damping: Floats

    @classmethod
    def of(cls, results: xr.Dataset, more_limits: Mapping[float, Limit]) -> "Coefficients":
        view, waves = View(results), exported_waves(results)

        def in_each_wave(name: str) -> np.ndarray:
            return waves[name].values

        level = np.isin(range(results.sizes["influenced_dof"]), DRIFT_MODES)
        stored_limits = {
            each: Limit(results.added_mass.sel(omega=each).values, results.radiation_damping.sel(omega=each).values)
            for each in LIMITS
            if each in results.omega.values
        }
        return cls(
            water=view.water,
            names=results.radiating_dof.values.tolist(),
            bodies=view.bodies,
            has_cushions=view.has_cushions,
            centres=view.by_body("rotation_center"),
            omega=waves.omega.values,
            headings=as_one_arc(degrees(results.wave_direction))[0],
            added_mass=waves.added_mass.values,
            damping=waves.radiation_damping.values,
            limits={**more_limits, **stored_limits},
            excitation=in_each_wave("excitation_force"),
            froude_krylov=in_each_wave("Froude_Krylov_force") if "Froude_Krylov_force" in waves else None,
            motions=in_each_wave("RAO"),
            drift=np.nan_to_num(in_each_wave("drift_force")) * level
            if view.has_drift and len(view.bodies) == 1
            else None,
            inertia=results.inertia_matrix.values,
            hydrostatic_stiffness=results.hydrostatic_stiffness.values,
            structural_stiffness=results.structural_stiffness.values,
            structural_damping=results.structural_damping.values,
        )

    @property
    def rigid_modes(self) -> list[int]:
        return [mode for body in self.bodies for mode in body.rigid_modes]

    @property
    def is_rigid(self) -> bool:
        return len(self.rigid_modes) == len(self.names)

    def bounded(self) -> "Coefficients":
        """An added mass that has no bound at ω = 0 takes its value at the lowest frequency, if there is one."""
        if 0 not in self.limits or not len(self.omega):
            return self
        at_rest = self.limits[0]
        added_mass = np.where(np.isinf(at_rest.added_mass), self.added_mass[0], at_rest.added_mass)
        return replace(self, limits={**self.limits, 0.0: replace(at_rest, added_mass=added_mass)})

    def shift_to(self, centres: Floats) -> Floats:
        """T in q = T q′, where the rigid modes of q′ turn about ``centres``: x = x′ + θ × (c − c′)."""
        shift = np.eye(len(self.names))
        for body, arm in zip(self.bodies, centres - self.centres, strict=True):
            k = body.first_mode
            shift[k : k + 3, k + 3 : k + 6] = cross_matrix(arm)
        return shift

    def about(self, centres: Floats) -> "Coefficients":
        """With the rigid modes turning about other points. The waves' phases stay those at the origin."""
        return replace(self._in_modes(self.shift_to(centres)), centres=centres)

    def as_rigid(self) -> "Coefficients":
        """With the elastic modes held still. The motions stay the rigid part of the elastic body's."""
        bodies = [replace(body, first_mode=k * len(RIGID_MODES)) for k, body in enumerate(self.bodies)]
        names = [self.names[mode] for mode in self.rigid_modes]
        return replace(self._in_modes(np.eye(len(self.names))[:, self.rigid_modes]), names=names, bodies=bodies)

    def _in_modes(self, modes: Floats) -> "Coefficients":
        """With q = T q′, a matrix becomes Tᵀ M T and a force Tᵀ f. All must be finite."""

        def matrix(values: Floats) -> Floats:
            return modes.T @ values @ modes

        return replace(
            self,
            added_mass=matrix(self.added_mass),
            damping=matrix(self.damping),
            limits={key: Limit(matrix(each.added_mass), matrix(each.damping)) for key, each in self.limits.items()},
            excitation=self.excitation @ modes,
            froude_krylov=None if self.froude_krylov is None else self.froude_krylov @ modes,
            motions=self.motions @ np.linalg.pinv(modes).T,
            drift=None if self.drift is None else self.drift @ modes * np.isin(range(modes.shape[1]), DRIFT_MODES),
            inertia=matrix(self.inertia),
            hydrostatic_stiffness=matrix(self.hydrostatic_stiffness),
            structural_stiffness=matrix(self.structural_stiffness),
            structural_damping=matrix(self.structural_damping),
        )


def exported_waves(results: xr.Dataset) -> xr.Dataset:
    """Without the limits, with no two periods alike, and with the headings in the order of `as_one_arc`."""
    waves = in_waves(results)
    omega = waves.omega.values
    distinct = np.flatnonzero(np.diff(omega, prepend=0) > _SAME_PERIOD * omega)
    kept = [name for name in _OF_WAVES if name in waves]
    return waves[kept].isel(omega=distinct, wave_direction=as_one_arc(degrees(waves.wave_direction))[1])


def as_one_arc(solved: Sequence[float] | Floats) -> tuple[Floats, Integers]:
    """Rising headings whose first and last span what was solved and no more, and the place of each among ``solved``.

    Other programs interpolate between any two neighbours, so the circle is cut at its widest gap. Headings that go
    all round it end with the first one again: from −180° to 180°, if they have that.
    """
    given = np.asarray(solved, float)
    circle, places = np.unique(np.round((given + 180) % 360 - 180, 7), return_index=True)
    gaps = np.round(np.diff(circle, append=circle[0] + 360), 6)
    is_regular = len(circle) > 2 and gaps.min() == gaps.max()
    is_closed = len(circle) > 2 and np.ptp(given) >= 360
    if is_regular or is_closed or gaps.max() <= WIDEST_GAP:
        return np.append(circle, circle[0] + 360), np.append(places, places[0])
    if len(given) == len(circle) and round(360 - np.ptp(given), 6) == gaps.max():
        return np.sort(given), given.argsort()
    places = np.roll(places, -1 - int(gaps.argmax()))
    first = (given[places[0]] + 180) % 360 - 180
    return first + np.round(given[places] - first, 7) % 360, places
