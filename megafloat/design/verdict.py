"""The verdict, read from the stored checks. design/findings.py works those out."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import xarray as xr

from megafloat.design.checks import criterion_of, title_of
from megafloat.design.extreme_values import SOURCES, with_uncertainty
from megafloat.design.storms import name_storms
from megafloat.design.units import shown
from megafloat.design.view import View

STATUSES = ("fail", "incomplete", "marginal", "pass", "unchecked")
"""From the worst."""
_AT_ZERO = 5e-3
"""In metres. A station beside x = 0 is named as that."""


@dataclass(frozen=True)
class Check:
    name: str
    status: str
    value: float
    unit: str
    limit: float | None
    utilisation: float | None
    """None with no limit, or with a limit of zero."""
    uncertainty: float
    """The sum of the sources that are known, as a fraction of the value."""
    sources: dict[str, float | None]
    storm: int | None
    heading: float | None
    position: list[float]
    place: str
    bound: float
    """The value with all that it leaves out."""
    is_linear: bool

    @property
    def title(self) -> str:
        return title_of(self.name)

    def shown(self, value: float) -> str:
        return shown(value, self.unit)

    @property
    def margin(self) -> str:
        if not self.is_linear:
            return "(far outside linear theory)"
        stated = f"± {self.uncertainty:.1%}" if self.uncertainty < 0.1 else f"± {self.uncertainty:.0%}"
        return f"{stated} or more" if None in (self.sources["frequencies"], self.sources["headings"]) else stated

    @property
    def where(self) -> str:
        x, y, z = np.where(np.abs(self.position) < _AT_ZERO, 0.0, self.position)
        if criterion_of(self.name).name.startswith(("joint", "line", "fender")):
            return self.place
        on_a_station = self.unit == "N m" or self.place.endswith((", port", ", starboard"))
        point = f"x = {x:.4g} m" if on_a_station else f"({x:.4g}, {y:.4g}, {z:.4g}) m"
        return f"{self.place}, {point}" if self.place else point

    def sentence(self) -> str:
        against = ""
        if self.limit and self.utilisation is not None:
            against = f", {self.utilisation:.2f} times the limit of {self.shown(self.limit)}"
        elif self.limit == 0:
            against = ", with no clearance at all"
        when = f", in storm {self.storm} at a heading of {self.heading:g}°" if self.storm else ""
        return f"{self.title}: {self.shown(self.value)} {self.margin}{against}. It is at {self.where}{when}."


@dataclass(frozen=True)
class Verdict:
    status: str
    checks: list[Check]
    storms_not_covered: list[int]
    """But for those that cannot decide."""
    unstable: bool
    reasons: list[str]
    """Whatever stands between the case and a PASS."""

    @property
    def governing(self) -> Check:
        """The one that is nearest to its limit; or the first, if none has one."""
        return max(
            self.checks, key=lambda c: -1 if c.limit is None else np.inf if c.utilisation is None else c.utilisation
        )

    def sentence(self) -> str:
        others = [
            check.title.lower() for check in self.checks if check.status == "fail" and check is not self.governing
        ]
        parts = [self.governing.sentence()]
        if others:
            parts.append(f"Also beyond the limit: {', '.join(others)}.")
        if self.storms_not_covered:
            parts.append(f"The frequencies do not cover {name_storms(self.storms_not_covered)}.")
        if self.governing.sources["headings"] is None:
            parts.append("The headings are too few to show the worst.")
        if self.unstable:
            parts.append("The hull is unstable, so these figures are of a position that it would not keep.")
        return " ".join(parts)

    def as_dict(self) -> dict[str, Any]:
        return asdict(self) | {"sentence": self.sentence()}


def _known(value: xr.DataArray | float) -> float | None:
    return None if np.isnan(value) else float(value)


def _status(row: xr.Dataset, sources: dict[str, float | None]) -> str:
    value, bound, limit = float(row.check_value), float(row.check_bound), float(row.check_limit)
    if np.isnan(limit):
        return "unchecked"
    if not value <= limit:  # NaN fails too
        return "fail"
    if not (row.check_is_complete and bound <= limit):
        return "incomplete"
    return "pass" if with_uncertainty(value, bound, sources) <= limit else "marginal"


def _check(row: xr.Dataset) -> Check:
    value, limit = float(row.check_value), _known(row.check_limit)
    uncertainty = float(np.nansum(row.check_uncertainty))
    sources = dict(zip(SOURCES, map(_known, row.check_uncertainty.values), strict=True))
    return Check(
        name=row.check.item(),
        status=_status(row, sources),
        value=value,
        unit=row.check_unit.item(),
        limit=limit,
        utilisation=value / limit if limit else None,
        uncertainty=uncertainty,
        sources=sources,
        storm=int(row.check_storm) or None,
        heading=_known(row.check_heading),
        position=row.check_position.values.tolist(),
        place=row.check_place.item(),
        bound=float(row.check_bound),
        is_linear=bool(row.check_is_linear),
    )


def _own_reason(check: Check) -> str | None:
    """Of a check that is beyond its limit, or too near it."""
    if check.limit is None or check.status == "pass":
        return None
    limit = check.shown(check.limit)
    if check.status == "fail":
        return f"{check.title}: {check.shown(check.value)} is beyond the limit of {limit}."
    if with_uncertainty(check.value, check.bound, check.sources) <= check.limit or check.bound > check.limit:
        return None
    source = max(check.sources, key=lambda name: check.sources[name] or 0)
    with_all = (
        ""
        if check.shown(check.bound) == check.shown(check.value)
        else f", or {check.shown(check.bound)} with all that it leaves out,"
    )
    return (
        f"{check.title}: {check.shown(check.value)}{with_all} is within its uncertainty of {check.uncertainty:.1%} of the "
        f"limit of {limit}. The largest part of that is from the {source}: refine that, or add margin."
    )


def verdict(results: xr.Dataset) -> Verdict | None:
    """None where the case has no seas."""
    view = View(results)
    if not view.has_checks:
        return None
    table = results[[name for name in results.data_vars if str(name).startswith("check_")]]
    checks = [_check(table.isel(check=k)) for k in range(results.sizes["check"])]
    status = min((check.status for check in checks), key=STATUSES.index)
    reasons = [*filter(None, map(_own_reason, checks)), *view.reasons]
    if status == "unchecked":
        reasons = ["The case gives no limit. Add one to [check]."]
    elif (reasons and status == "pass") or (status == "marginal" and not view.has_position_at_rest):
        status = "incomplete"
    missed = (
        results.storm.values[~(results.covered.values | view.negligible_storms)].tolist() if view.has_storms else []
    )
    return Verdict(status, checks, missed, view.is_unstable, reasons)


def with_status(results: xr.Dataset) -> xr.Dataset:
    """With the attribute ``verdict``, if it has one."""
    found = verdict(results)
    return results.assign_attrs(verdict=found.status) if found else results
