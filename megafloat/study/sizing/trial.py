"""One design, and how it fared."""

from dataclasses import dataclass, field
from enum import StrEnum
from math import prod
from typing import Any, TypeAlias

import numpy as np

from megafloat.design.demands import by_check

Values: TypeAlias = tuple[Any, ...]
"""One for each variable."""


class Fidelity(StrEnum):
    INVALID = "invalid"
    """It is bad input, its steel outweighs it, or its solve failed."""
    ROUGH = "rough"
    """On kept solves, with the mesh's error of another design."""
    CAREFUL = "careful"
    """On kept solves, those of the second mesh too."""
    WHOLE = "whole"
    """A run of its own."""


@dataclass(frozen=True)
class Trial:
    values: Values
    fidelity: Fidelity
    steel_mass: float = np.inf
    steel_fraction: float = np.inf
    demands: dict[str, float] = field(default_factory=dict)
    """As `demands_of` gives them."""
    mesh_errors: dict[str, float] = field(default_factory=dict)
    obstacle: str = ""
    """What would withhold a PASS whatever the demands were."""

    @property
    def is_valid(self) -> bool:
        return self.fidelity != Fidelity.INVALID

    @property
    def demand(self) -> float:
        return max(self.demands.values(), default=0.0) if self.is_valid else np.inf

    @property
    def checks(self) -> dict[str, float]:
        return by_check(self.demands)

    @property
    def excess(self) -> float:
        """The product of the checks' demands that are above one. A check that cannot be met excuses no other."""
        return prod(max(demand, 1.0) for demand in self.checks.values()) if self.is_valid else np.inf

    @property
    def passes(self) -> bool:
        return not self.obstacle and self.demand <= 1

    @property
    def rank(self) -> tuple[bool, bool, float, float]:
        """The best is the lowest: the lightest that passes, or else the nearest to passing."""
        return not self.is_valid, bool(self.obstacle), self.excess, self.steel_mass


def best_of(*trials: Trial) -> Trial:
    return min(trials, key=lambda trial: trial.rank)
