"""What a set of results is of. Ask this, and never test for a variable's name or take a mode's name apart."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import TypeAlias

import numpy as np
import xarray as xr

from megafloat.arrays import Complexes, Floats, Mask
from megafloat.response.rest import NEUTRAL_GM
from megafloat.sea.water import Water
from megafloat.structure.kinds import StructureKind
from megafloat.structure.rigid import RIGID_MODES

HEADINGS_KEY, ACOUSTIC_KEY = STATED_KEYS = ("waves.headings", "air.acoustic_modes")
"""Keys whose default must not decide a verdict."""


PER_DRIVE = "_per_drive"
"""After the name of a response to a unit of each force and flow that the drag can give."""

AT_POINTS = "_at_points"
"""After the name of a stress's statistic at the stress points, where girders have it at their stations too."""
Source: TypeAlias = Callable[[str], Complexes]
"""Gives a linear response by its name, (frequencies, waves, ...): as it is stored, or with the drag of some storm."""
_COUNTED = {"panel": "body_panels", "deck_point": "body_deck_points", "cushion": "body_chambers"}
_NAMED = {"x": "station_body", "stress_point": "stress_point_body"}


class Kind(StrEnum):
    FLOATER = "floater"
    CRAFT = "craft"
    SWEEP = "sweep"


def kind_of(results: xr.Dataset) -> Kind:
    if "craft" in results.attrs:
        return Kind.CRAFT
    return Kind.SWEEP if "variant" in results.dims else Kind.FLOATER


@dataclass(frozen=True)
class BodyEntry:
    """One of the list in the attribute ``bodies``."""

    name: str
    """Empty for the one body of a case without [[bodies]]."""
    structure: StructureKind
    first_mode: int

    @property
    def rigid_modes(self) -> range:
        """Their places along ``radiating_dof``, in the order of `RIGID_MODES`."""
        return range(self.first_mode, self.first_mode + len(RIGID_MODES))


@dataclass(frozen=True, eq=False)
class View:
    """A floater's results, whole or at some of their waves."""

    data: xr.Dataset
    window: Mapping[str, slice] = field(default_factory=dict)
    """For one body's part of the results: where it lies along each dimension of the whole."""

    @cached_property
    def bodies(self) -> list[BodyEntry]:
        entries = json.loads(self.data.attrs["bodies"])
        return [BodyEntry(each["name"], StructureKind(each["structure"]), each["first_mode"]) for each in entries]

    @cached_property
    def parts(self) -> list["View"]:
        """Of each body that has stations or stresses: the results as if it were the only one."""
        if "body" not in self.data.dims:
            return [self] if "x" in self.data.dims or self.has_modal_stresses else []
        names = {name for each in _NAMED.values() if each in self.data for name in self.data[each].values.tolist()}
        return [self._part(number) for number, body in enumerate(self.bodies) if body.name in names]

    @property
    def name(self) -> str:
        """Of a part's body. It is empty without [[bodies]]."""
        return self.bodies[0].name if len(self.bodies) == 1 else ""

    def part_at(self, place: str) -> "View":
        """That of the body which a check's place names; or else the first part, or the whole."""
        named = [part for part in self.parts if f"{place}, ".startswith(f"{part.name}, ")]
        return max(named, key=lambda part: len(part.name), default=self.parts[0] if self.parts else self)

    def _part(self, number: int) -> "View":
        data, body = self.data, self.bodies[number]
        stop = self.bodies[number + 1].first_mode if number + 1 < len(self.bodies) else data.sizes["radiating_dof"]
        window = dict.fromkeys(("radiating_dof", "influenced_dof"), slice(body.first_mode, stop))
        for dim, name in _COUNTED.items():
            counts = data[name].values
            window[dim] = slice(counts[:number].sum(), counts[: number + 1].sum())
        for dim, name in _NAMED.items():
            rows = np.flatnonzero(data[name].values == body.name).tolist() if name in data else []
            window[dim] = slice(rows[0], rows[-1] + 1) if len(rows) else slice(0, 0)
        own = data.isel({**window, "body": number, "own_mode": slice(stop - body.first_mode)}, missing_dims="ignore")
        own = own.drop_dims([dim for dim in window if own.sizes.get(dim) == 0]).drop_vars(
            "drift_force", errors="ignore"
        )
        for key, values in list(own.data_vars.variables.items()):
            if "own_mode" in values.dims or str(key).endswith(AT_POINTS):
                dims = ["radiating_dof" if dim == "own_mode" else dim for dim in values.dims]
                own[str(key).removesuffix(AT_POINTS)] = dims, values.values, values.attrs
        if "section_point" in own.dims and (stresses := [key for key in own if "section_point" in own[key].dims]):
            own = own.dropna("section_point", how="all", subset=stresses)
        return View(own.assign_attrs(bodies=json.dumps([asdict(replace(body, first_mode=0))])), window)

    def stored(self, name: str) -> Complexes:
        """A `Source`."""
        return self.data[name].values

    def own(self, source: Source) -> Source:
        """A part's share of a source of the whole floater."""
        if not self.window:
            return source
        return lambda name: source(name)[:, :, self.window.get(str(self.data.variables[name].dims[2]), slice(None))]

    @property
    def is_girder(self) -> bool:
        return any(body.structure == StructureKind.GIRDER for body in self.bodies)

    @property
    def is_shell(self) -> bool:
        return any(body.structure == StructureKind.SHELL for body in self.bodies)

    @property
    def is_elastic(self) -> bool:
        """Whether it has dry modes: a girder, a shell or an imported model."""
        return any(body.structure.has_dry_modes for body in self.bodies)

    @property
    def has_section_loads(self) -> bool:
        return "vertical_bending_moment" in self.data

    @property
    def has_modal_stresses(self) -> bool:
        return "modal_stress" in self.data

    @property
    def has_stresses(self) -> bool:
        return self.is_girder or self.has_modal_stresses

    @property
    def has_still_water_loads(self) -> bool:
        return "still_water_load" in self.data

    @property
    def has_position_at_rest(self) -> bool:
        """Results of the first release lack it, and all that goes with it."""
        return "rest_position" in self.data

    @property
    def is_unstable(self) -> bool:
        if self.has_position_at_rest:
            return bool(self.data.unstable_mode.item())
        heights = [self.data[f"{name}_metacentric_height"].values for name in ("transversal", "longitudinal")]
        is_free = not self.has_joints and np.any(np.abs(self.data.RAO.values) > 0)
        return bool(is_free and np.min(heights) < NEUTRAL_GM * self.keel)

    @property
    def reasons(self) -> list[str]:
        """The stored ones, for which a PASS is withheld."""
        return self.data.reason.values.tolist() if "reason" in self.data else []

    def states(self, key: str) -> bool:
        """Whether the case speaks of one of `STATED_KEYS`, and does not leave it to the default."""
        return key in json.loads(self.data.attrs.get("stated_keys", "[]"))

    @property
    def has_truncation(self) -> bool:
        """Whether it has elastic modes enough to leave the highest out."""
        return "RAO_truncation" in self.data

    @property
    def has_cushions(self) -> bool:
        return "cushion_x" in self.data

    def has_gauges(self, kind: str) -> bool:
        return f"{kind}_position" in self.data

    @property
    def has_joints(self) -> bool:
        return "joint" in self.data.dims

    @property
    def has_joint_statics(self) -> bool:
        """Whether it has joints, with their limits and their loads at rest."""
        return "joint_position" in self.data

    @property
    def is_moored(self) -> bool:
        """Whether it has lines or dolphins."""
        return "mooring_stiffness" in self.data

    @property
    def has_mooring_limits(self) -> bool:
        return "dolphin" in self.data.dims or (
            "line" in self.data.dims and bool(np.isfinite(self.data.allowable_tension).any())
        )

    @property
    def has_hot_spots(self) -> bool:
        return "joint_hot_spots" in self.data

    @property
    def has_drag(self) -> bool:
        """Quadratic vents count."""
        return "drag_factor" in self.data

    @property
    def has_shelter(self) -> bool:
        """Whether a fixed body may keep the waves from another's drag."""
        return "is_fixed" in self.data and bool(self.data.is_fixed.any() and self.data.drag_direction.any())

    @property
    def has_damping_lid(self) -> bool:
        return "damping_lid_area" in self.data

    @cached_property
    def has_drift(self) -> bool:
        """The far field gives it only for a single body, and control surfaces for each."""
        if "drift_force" not in self.data:
            return False
        return len(self.bodies) == 1 or bool(
            np.isfinite(self.data.drift_force.values[self.data.omega.values < np.inf]).any()
        )

    @property
    def has_panel_pressures(self) -> bool:
        return "panel_pressure" in self.data

    @property
    def has_panel_modes(self) -> bool:
        return "panel_mode_shape" in self.data

    @property
    def has_wave_field(self) -> bool:
        return "wave_elevation" in self.data

    @property
    def has_forced_motions(self) -> bool:
        return "forced_load" in self.data

    @property
    def has_wet_modes(self) -> bool:
        return "wet_mode" in self.data.dims

    @property
    def has_storms(self) -> bool:
        return "storm" in self.data.dims

    @property
    def negligible_storms(self) -> Mask:
        """Those that are too short or too steep, but cannot decide a check."""
        return self.data.negligible.values if "negligible" in self.data else np.zeros(self.data.sizes["storm"], bool)

    @property
    def has_contour(self) -> bool:
        return "contour_point" in self.data.dims

    @property
    def has_scatter(self) -> bool:
        return "scatter_state" in self.data.dims

    @property
    def has_fatigue(self) -> bool:
        return "fatigue_damage" in self.data

    @property
    def has_checks(self) -> bool:
        return "check" in self.data.dims

    @cached_property
    def water(self) -> Water:
        return Water(float(self.data.rho), float(self.data.g), float(self.data.water_depth))

    def by_body(self, name: str) -> Floats:
        """A variable with the bodies along its first axis, though there be only one."""
        variable = self.data[name]
        return variable.values if "body" in variable.dims else variable.values[None]

    @cached_property
    def bounds(self) -> Floats:
        """(2, 3): the lowest and the highest x, y and z of the wetted hull."""
        corners = self.data.panel_corners.values.reshape(-1, 3)
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    @property
    def size(self) -> Floats:
        return self.bounds[1] - self.bounds[0]

    @property
    def keel(self) -> float:
        """The z of the lowest point."""
        return float(self.bounds[0, 2])
