"""The record of a search for the lightest design, as its winner's results keep it."""

import json
from dataclasses import asdict, dataclass
from typing import Any

import xarray as xr

from megafloat.design.checks import title_of
from megafloat.files.toml import as_value

ATTRIBUTE = "sizing"
BINDING = 0.97
"""A check binds if its demand is at least this."""


@dataclass(frozen=True)
class Design:
    values: list[Any]
    """One for each variable."""
    fidelity: str
    steel_mass: float | None
    demands: dict[str, float]
    """By check: the figure with its bound and its uncertainty, over its limit."""
    obstacle: str

    @property
    def demand(self) -> float:
        return max(self.demands.values(), default=0.0)

    @property
    def passes(self) -> bool:
        return not self.obstacle and self.demand <= 1


@dataclass(frozen=True)
class Varied:
    name: str
    keys: list[str]
    range: list[float] | None
    values: list[Any]
    designs: list[int]
    """Those that show its effect, by their place from 0: the winner's neighbours, or the best with each listed value."""


@dataclass(frozen=True)
class Sizing:
    variables: list[Varied]
    designs: list[Design]
    """In the order in which they were tried."""
    winner: int
    """Its place, from 0."""

    @property
    def best(self) -> Design:
        return self.designs[self.winner]

    @property
    def whole_runs(self) -> int:
        return sum(each.fidelity == "whole" for each in self.designs)

    @property
    def binding(self) -> list[str]:
        """The checks that bind, or stand in the way, from the worst."""
        demands = self.best.demands
        least = 1 if self.best.demand > 1 else BINDING
        return sorted((name for name in demands if demands[name] >= least), key=lambda name: -demands[name])

    def sentences(self) -> list[str]:
        best = self.best
        pairs = list(zip(self.variables, best.values, strict=True))
        design = f"{tonnes(best.steel_mass or 0)} of steel, with " + ", ".join(
            f"{v.name} = {as_value(x)}" for v, x in pairs
        )
        checks = "; ".join(
            f"{title_of(name).lower()}, at {best.demands[name]:.3f} of its limit" for name in self.binding
        )
        if best.passes:
            found = [f"The lightest design found that passes has {design}."]
            found += [f"Binding, with bounds and uncertainties: {checks}."] if checks else []
        else:
            found = [f"No design that was tried passes. The nearest has {design}."]
            found += [f"In the way, with bounds and uncertainties: {checks}."] if best.demand > 1 else []
            found += [f"In the way: {best.obstacle}"] if best.obstacle else []
        if ends := [variable.name for variable, value in pairs if value in (variable.range or ())]:
            found.append(f"At an end of its range: {', '.join(ends)}.")
        return found

    def as_summary(self) -> dict[str, Any]:
        return {
            "passes": self.best.passes,
            "steel_mass": self.best.steel_mass,
            "values": {
                key: x for variable, x in zip(self.variables, self.best.values, strict=True) for key in variable.keys
            },
            "binding": self.binding,
            "sentence": " ".join(self.sentences()),
            "whole_runs": self.whole_runs,
        } | asdict(self)


def tonnes(mass: float) -> str:
    return f"{mass / 1000:,.0f} t" if mass >= 1e6 else f"{mass / 1000:.4g} t"


def with_sizing(results: xr.Dataset, sizing: Sizing) -> xr.Dataset:
    return results.assign_attrs({ATTRIBUTE: json.dumps(sizing.as_summary(), default=str, allow_nan=False)})


def sizing_of(results: xr.Dataset) -> Sizing | None:
    """None unless the results are those of a search's winner."""
    if ATTRIBUTE not in results.attrs:
        return None
    stored = json.loads(results.attrs[ATTRIBUTE])
    variables = [Varied(**each) for each in stored["variables"]]
    return Sizing(variables, [Design(**each) for each in stored["designs"]], stored["winner"])
