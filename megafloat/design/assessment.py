"""Storm maxima and stresses for a set of results, and the verdict on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
import xarray as xr

from megafloat.arrays import Complexes
from megafloat.design.storms import Storms
from megafloat.hydro.sections import SECTION_LOADS
from megafloat.sea.spectra import PiersonMoskowitz

FIBRES = ("deck", "bottom")


def in_waves(results: xr.Dataset) -> xr.Dataset:
    """Without the limits ω = 0 and ∞."""
    omega = results.omega.values
    return results.isel(omega=slice(int(omega[0] == 0), len(omega) - int(omega[-1] == np.inf)))


def with_storms(results: xr.Dataset, states: Sequence[PiersonMoskowitz], waves: float) -> xr.Dataset:
    """Add each response's maxima as ``max_<name>``. The stresses are those of vertical bending, M z / I."""
    whole, results = results, in_waves(results)
    storms = Storms(states, waves, results.omega.values)
    added = xr.Dataset(
        {
            "hs": ("storm", [state.hs for state in states], {"units": "m"}),
            "tz": ("storm", [state.tz for state in states], {"units": "s"}),
            "energy_in_range": ("storm", storms.energy_in_range),
            "covered": ("storm", storms.covered),
        },
        coords={"storm": np.arange(1, len(states) + 1)},
    )
    for name in ("RAO", "cushion_pressure", "joint_load", "vertical_displacement", *SECTION_LOADS):
        if name in results:
            transfer = results[name]
            units = {"units": transfer.attrs["units"].replace("/m", "")}
            added[f"max_{name}"] = (("storm", *transfer.dims[1:]), storms.maxima(transfer.values), units)
    for name, unit in (("drift_force", "N or N m"), ("absorbed_power", "W")):
        if name in results:
            added[f"mean_{name}"] = (
                ("storm", *results[name].dims[1:]),
                storms.mean(results[name].values),
                {"units": unit},
            )
    if "section_iy" in results:
        results = results.assign(
            deck_section_modulus=results.section_iy / (results.section_deck - results.section_neutral_axis),
            bottom_section_modulus=-results.section_iy / (results.section_bottom - results.section_neutral_axis),
            side_section_modulus=results.section_iz / results.section_breadth * 2,
        )
        for fibre in FIBRES:
            stress = added.max_vertical_bending_moment / results[f"{fibre}_section_modulus"]
            added[f"max_{fibre}_stress"] = stress.assign_attrs(units="Pa")
        corners = np.max([storms.maxima(stress) for stress in _corner_stresses(results)], axis=0)
        added["max_corner_stress"] = (added.max_deck_stress.dims, corners, {"units": "Pa"})
    return whole.merge(added).assign_attrs(storm_waves=waves)


def _corner_stresses(results: xr.Dataset) -> Iterator[Complexes]:
    """At the section's four corners: axial force and both bendings, in phase."""
    axial = (results.axial_force / results.section_area).values
    sideways = (results.horizontal_bending_moment / results.side_section_modulus).values
    for modulus, side in product((results.deck_section_modulus, -results.bottom_section_modulus), (1, -1)):
        yield axial + (results.vertical_bending_moment / modulus).values + side * sideways


@dataclass(frozen=True)
class Verdict:
    status: Literal["pass", "fail", "incomplete", "unchecked"]
    """"incomplete": no stress is too high, but some storms are not covered. "unchecked": there is no limit."""
    stress: float
    allowable_stress: float | None
    utilisation: float | None
    fibre: str
    storm: int
    hs: float
    tz: float
    heading: float
    x: float
    storms_not_covered: list[int]

    def sentence(self) -> str:
        against = ""
        if self.allowable_stress:
            against = f", {self.utilisation:.2f} times the allowable {self.allowable_stress / 1e6:.4g} MPa"
        text = (
            f"The largest stress is {self.stress / 1e6:.4g} MPa{against}. It is in the {self.fibre} at x = {self.x:.4g} m, "
            f"in storm {self.storm} (Hs {self.hs:g} m, Tz {self.tz:g} s) at a heading of {self.heading:g}°."
        )
        if self.storms_not_covered:
            text += f" The frequencies do not cover {name_storms(self.storms_not_covered)}."
        return text


def name_storms(numbers: Sequence[int]) -> str:
    listed = ", ".join(map(str, numbers[:20])) + (f" and {len(numbers) - 20} more" if len(numbers) > 20 else "")
    return f"storm{'s' * (len(numbers) > 1)} {listed}"


def degrees(radians: xr.DataArray) -> np.ndarray:
    """Headings as the user typed them."""
    return np.round(np.degrees(radians.values), 9)


def verdict(results: xr.Dataset) -> Verdict | None:
    """None where there are no stresses."""
    if "max_deck_stress" not in results:
        return None
    fibre = max(FIBRES, key=lambda name: float(results[f"max_{name}_stress"].max()))
    stresses = results[f"max_{fibre}_stress"]
    worst = results.isel(
        dict(zip(stresses.dims, np.unravel_index(stresses.values.argmax(), stresses.shape), strict=True))
    )
    stress, allowable = float(stresses.max()), results.attrs.get("allowable_stress")
    missed = results.storm.values[~results.covered.values].tolist()
    return Verdict(
        status="unchecked" if not allowable else "fail" if stress > allowable else "incomplete" if missed else "pass",
        stress=stress,
        allowable_stress=float(allowable) if allowable else None,
        utilisation=stress / float(allowable) if allowable else None,
        fibre=fibre,
        storm=int(worst.storm),
        hs=float(worst.hs),
        tz=float(worst.tz),
        heading=float(degrees(worst.wave_direction)),
        x=float(worst.x),
        storms_not_covered=missed,
    )
