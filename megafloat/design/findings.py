"""Each check's outcome, with what stands between it and a PASS. The verdict is read from these."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats, Mask
from megafloat.design.assessment import Assessment
from megafloat.design.checks import FATIGUE, LONG_TERM, criterion_of, title_of, unit_of
from megafloat.design.extreme_values import ExtremeValue, StormMaxima, limited, with_uncertainty
from megafloat.design.long_term import Lifetime
from megafloat.design.obstacles import obstacles, stress_obstacles
from megafloat.design.omission import Omission
from megafloat.design.omissions import Bounds
from megafloat.design.sea_limits import SeaLimits
from megafloat.design.station_checks import StationBounds, station_checks, station_obstacles
from megafloat.design.storms import storms_in
from megafloat.design.units import shown
from megafloat.design.weather_loads import weather_obstacles
from megafloat.structure.kinds import StructureKind

LONG_TERM_RANGE = 0.05
"""The frequencies cover a scatter diagram if the energy outside them could add no more than this fraction."""
SMALL_ANGLE = np.radians(20)
"""Its sine is 2 % below it, and its cosine 6 % below one."""
_FAR_BEYOND = 1.5
"""Times a clearance. By then the water has long met the structure, or let the air out."""
_MILD_STEEL = 235e6
"""Its yield stress."""
_MOST_FROM_HIGHEST_MODES = 0.25
"""Of an imported model's stress. It has no section loads to show what its modes miss. It is a choice."""
_MOST_WHEN_JOINED = 0.02
"""Of any figure, where such a model has connectors. What is left out may then be three times that change."""
_WORTH_NAMING = 0.01
"""An omission gets a reason if it adds this fraction of the limit."""


@dataclass(frozen=True, eq=False)
class Finding:
    name: str
    check: StormMaxima | Lifetime
    extreme: ExtremeValue
    bounds: Bounds | None
    """None without a limit."""

    @property
    def uncertainty(self) -> float:
        return float(np.nansum(list(self.extreme.errors.values())))

    @cached_property
    def highest(self) -> Floats:
        """The utilisation with all that it leaves out."""
        return self.bounds.utilisation(self.bounds.omissions) if self.bounds else self.check.utilisation

    @property
    def bound(self) -> float:
        """That, as a value at the governing place."""
        return max(self.extreme.value, self.highest.max() * self.extreme.limit) if self.bounds else self.extreme.value

    @property
    def is_near_its_limit(self) -> bool:
        at_most = with_uncertainty(self.check.utilisation.max(), self.highest.max(), self.extreme.errors)
        return not np.isnan(self.extreme.limit) and not at_most <= 1

    @property
    def is_covered_in_the_long_term(self) -> bool:
        frequencies, outside = (self.extreme.errors.get(key, np.nan) for key in ("frequencies", "range"))
        return not (np.isnan(frequencies) or outside > LONG_TERM_RANGE)

    def deciding(self) -> Iterator[tuple[Omission, float]]:
        """The omissions that could take it beyond its limit, each with the utilisation that it gives alone."""
        if not (self.bounds and self.is_near_its_limit):
            return
        own = self.check.utilisation.max()
        alone = [(each, self.bounds.utilisation([each]).max()) for each in self.bounds.omissions]
        decides = own * (1 + self.uncertainty) <= 1 or own <= 1 < self.highest.max()
        least = min([own + _WORTH_NAMING, *([max(u for _, u in alone)] if decides and alone else [])])
        yield from ((each, float(u)) for each, u in alone if u >= least)


@dataclass(frozen=True, eq=False)
class Findings:
    assessment: Assessment
    mesh_errors: Mapping[str, float]

    @cached_property
    def _of_moorings(self) -> list[Finding]:
        found = []
        for name, check in station_checks(self.assessment).items():
            extreme = check.governing()
            extreme = replace(extreme, errors=extreme.errors | {"mesh": self.mesh_errors.get(name, np.nan)})
            bounds = None if np.isnan(extreme.limit) else StationBounds(name, check, self.assessment.basis)
            found.append(Finding(name, check, extreme, bounds))
        return found

    def _with_the_moorings_errors(self, check: StormMaxima | Lifetime, extreme: ExtremeValue) -> ExtremeValue:
        """The part of a figure that comes from the moorings shares the largest error that their own figures have."""
        added = check.variances.response.of_moorings
        if added is None or not extreme.value > 0:
            return extreme
        part = min(added.flat[limited(check.utilisation, check.variances.response.limit).argmax()] / extreme.value, 1)
        errors = {
            source: own + part * max(np.nan_to_num(each.extreme.errors[source]) for each in self._of_moorings)
            for source, own in extreme.errors.items()
        }
        return replace(extreme, errors=errors)

    def _bounds(self, name: str, check: StormMaxima | Lifetime) -> Bounds:
        assessment, added = self.assessment, None
        if assessment.station and name.startswith(LONG_TERM):
            added = assessment.in_storms[name.removeprefix(LONG_TERM)].variances.response.of_moorings
        return Bounds(name, check, assessment.basis, None if added is None else added.max(axis=(0, 1)))

    @cached_property
    def listed(self) -> list[Finding]:
        found = []
        for name, check in self.assessment.checks.items():
            extreme = check.governing()
            extreme = replace(extreme, errors=extreme.errors | {"mesh": self.mesh_errors.get(name, np.nan)})
            extreme = self._with_the_moorings_errors(check, extreme)
            can_bound = self.assessment.view.has_position_at_rest and not np.isnan(extreme.limit)
            finding = Finding(name, check, extreme, self._bounds(name, check) if can_bound else None)
            if finding.is_near_its_limit or not criterion_of(name).is_guard:
                found.append(finding)
        return [*found, *self._of_moorings]

    @property
    def _limited(self) -> list[Finding]:
        return [each for each in self.listed if not np.isnan(each.extreme.limit)]

    @cached_property
    def _storms(self) -> SeaLimits:
        return SeaLimits(self.assessment.storm_spectra)

    @cached_property
    def _governing_storm(self) -> int:
        """From 1; or 0 if no check in the storms has a limit."""
        in_storms = [each for each in self._limited if each.extreme.storm]
        return max(in_storms, key=lambda each: each.check.utilisation.max()).extreme.storm if in_storms else 0

    @cached_property
    def negligible_storms(self) -> Mask:
        """Those that are too short for the frequencies or too steep, and cannot decide any check all the same."""
        seas = self._storms
        negligible = (seas.short | (seas.too_steep & seas.covered)) & ~seas.too_high & seas.sound.any()
        in_storms = [each for each in self._limited if isinstance(each.check, StormMaxima)]
        for each in in_storms if negligible.any() else ():
            by_storm = each.highest.max(axis=(1, 2))
            negligible &= by_storm <= max(1 / (1 + each.uncertainty), by_storm[seas.sound].max())
        if governing := self._governing_storm:
            negligible[governing - 1] = False
        return negligible & bool(in_storms) & self.assessment.view.has_position_at_rest

    def is_complete(self, finding: Finding) -> bool:
        """Whether nothing but its bound and its uncertainty can withhold its PASS."""
        if self._obstacles or (self._of_stress and criterion_of(finding.name).name == "stress"):
            return False
        if np.isnan(finding.extreme.errors["mesh"]):
            return False
        if isinstance(finding.check, Lifetime):
            return finding.is_covered_in_the_long_term
        return bool(np.all(self._storms.covered | self._storms.short))

    def is_linear(self, finding: Finding) -> bool:
        """False if the figure, or the motion that it comes with, is far outside linear theory."""
        if self._beyond_theory(finding).max():
            return False
        if not (storm := finding.extreme.storm):
            return True
        heading = self.assessment.storm_spectra.headings.solved.tolist().index(finding.extreme.heading)
        if (station := self.assessment.station) and not station.outcomes[storm - 1, heading].is_held:
            return False
        others = (each for each in self.listed if each.extreme.storm and self._breaks_the_theory(each))
        impossible = self._storms.too_steep | self._storms.too_high
        return not (
            impossible[storm - 1] or any(self._beyond_theory(each)[storm - 1, heading].any() for each in others)
        )

    def _beyond_theory(self, finding: Finding) -> Mask:
        """For each of the check's values."""
        criterion, values = criterion_of(finding.name), finding.check.values
        if criterion.name == "deck_slope":
            return values > SMALL_ANGLE
        if criterion.is_clearance:
            gauges = finding.check.variances.response.dim.removesuffix("_gauge").removesuffix("_point")
            return values > _FAR_BEYOND * self.assessment.view.data[f"{gauges}_clearance"].values
        return np.zeros(1, bool)

    def _breaks_the_theory(self, finding: Finding) -> bool:
        """A user who has waived the cushions' checks has chosen to go on beyond them."""
        waived = criterion_of(finding.name).is_clearance and not self.assessment.basis.checks_cushions
        return not waived and bool(self._beyond_theory(finding).any())

    @cached_property
    def _obstacles(self) -> list[str]:
        if not self._limited:
            return []
        return [
            *obstacles(self.assessment),
            *station_obstacles(self.assessment),
            *self._without_limits(),
            *self._of_steep_storms(),
            *self._of_joined_models(),
        ]

    def _of_joined_models(self) -> Iterator[str]:
        """An imported model has no static shapes, so its joints' loads converge too slowly for the modes' estimate."""
        view = self.assessment.view
        if not view.has_joint_statics:
            return
        joined = zip(view.bodies, view.by_body("is_joined"), strict=True)
        names = [
            body.name or "The model"
            for body, is_joined in joined
            if is_joined and body.structure == StructureKind.IMPORTED
        ]
        change = max(each.extreme.errors.get("modes", 0) for each in self._limited)
        if names and change > _MOST_WHEN_JOINED:
            yield (
                f"{names[0]} is joined through the modes of a free model, and their highest quarter still changes a "
                f"figure by {change:.0%}. Give more modes, or model it as a [beam] or a [shell]."
            )

    def _of_steep_storms(self) -> Iterator[str]:
        if (storm := self._governing_storm) and self._storms.too_steep[storm - 1]:
            yield f"Storm {storm} governs, but it is steeper than 1/10 and would break. Check Hs and the period."

    def _without_limits(self) -> Iterator[str]:
        """Figures that have no limit, and are too large to be passed over."""
        assessment = self.assessment
        unlimited = [each for each in self.listed if np.isnan(each.extreme.limit)]
        slopes = {each.name: each.extreme.value for each in unlimited if each.name.endswith("deck_slope")}
        if not any(name.endswith("deck_slope") for name in assessment.checks):
            slopes[LONG_TERM + "deck_slope"] = assessment.largest(assessment.responses["deck_slope"]).max()
        for name, value in slopes.items():
            if value > SMALL_ANGLE:
                yield (
                    f"{title_of(name)}: {shown(value, unit_of(name))} is far outside linear theory. If it is a "
                    "resonance, add the damping that the flow leaves out."
                )
        for each in (each for each in unlimited if each.name.endswith("stress")):
            bounds = Bounds(each.name, each.check, assessment.basis)
            at_rest = list(bounds.at_rest()) if assessment.view.has_position_at_rest else []
            if (value := bounds.utilisation(at_rest).max()) > _MILD_STEEL:
                yield (
                    f"{title_of(each.name)}: {shown(value, 'Pa')}{' with the still-water load' if at_rest else ''} is "
                    "beyond the yield of mild steel, and has no limit. Give check.allowable_stress."
                )

    @cached_property
    def _of_stress(self) -> list[str]:
        view = self.assessment.view
        stresses = [each for each in self._limited if criterion_of(each.name).name == "stress"]
        found = list(stress_obstacles(view)) if stresses else []
        if stresses and self.assessment.station:
            found += weather_obstacles(self.assessment.station.site)
        changes = [each.extreme.errors.get("modes", 0) for each in stresses if each.name != FATIGUE]
        is_imported = any(part.has_modal_stresses and not part.is_shell for part in view.parts)
        if is_imported and max(changes, default=0) > _MOST_FROM_HIGHEST_MODES:
            found.append(
                f"The highest quarter of the modes changes the stress by {max(changes):.0%}, so those left out could "
                "change it by any amount. Give more modes."
            )
        return found

    @property
    def reasons(self) -> list[str]:
        """But for the checks that are themselves beyond their limits, or near them."""
        return [*self._obstacles, *self._of_stress, *self._of_unknown_errors(), *self._of_omissions()]

    def _of_unknown_errors(self) -> Iterator[str]:
        with_limits = self._limited
        if (
            any(each.extreme.storm for each in with_limits)
            and (missed := ~self._storms.covered & ~self._storms.short).any()
        ):
            yield f"The frequencies do not cover {storms_in(missed)}. Widen their range, or make their steps finer."
        if any(isinstance(each.check, Lifetime) and not each.is_covered_in_the_long_term for each in with_limits):
            yield "The frequencies do not cover the scatter diagram. Widen their range, or make their steps finer."
        unknown = [title_of(each.name).lower() for each in with_limits if np.isnan(each.extreme.errors["mesh"])]
        if unknown and self.assessment.view.has_position_at_rest:
            yield (
                f"The mesh's error is unknown for: {', '.join(unknown)}. Run the case with these seas, or give "
                "check.second_mesh."
            )

    def _of_omissions(self) -> Iterator[str]:
        """One sentence for each, with the check that it takes furthest."""
        worst: dict[str, tuple[float, Omission, Finding]] = {}
        for finding in self._limited:
            for omission, utilisation in finding.deciding() if finding.extreme.limit else ():
                if utilisation > worst.get(omission.what, (0,))[0]:
                    worst[omission.what] = utilisation, omission, finding
        for utilisation, omission, finding in worst.values():
            unit, extreme = unit_of(finding.name), finding.extreme
            yield (
                f"The figures leave out {omission.what}. With that, the {title_of(finding.name).lower()} could be "
                f"{shown(utilisation * extreme.limit, unit)} in place of {shown(extreme.value, unit)}, against a limit "
                f"of {shown(extreme.limit, unit)}. {omission.mend}"
            )
