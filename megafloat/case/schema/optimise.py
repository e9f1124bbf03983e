"""[optimise]: the keys that a search for the lightest design may change."""

from math import prod
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from megafloat.case.schema.values import Name, Number, Table
from megafloat.files.toml import as_value

MAX_VARIABLES = 20
MAX_CHOICES = 1000
"""Combinations of listed values."""
STEEL_DENSITY = 7850.0


class VariableTable(Table):
    """All its keys take the same value."""

    keys: Annotated[tuple[Annotated[str, Field(max_length=200)], ...], Field(min_length=1, max_length=2000)]
    range: tuple[Number, Number] | None = None
    values: Annotated[tuple[Any, ...], Field(max_length=MAX_CHOICES)] = ()
    name: Name | None = None

    @property
    def title(self) -> str:
        return self.name or self.keys[0] + (f" and {len(self.keys) - 1} more" if len(self.keys) > 1 else "")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.range) == bool(self.values):
            raise ValueError("give either range = [lowest, highest] or a list of values")
        if self.range and not -1e20 <= self.range[0] < self.range[1] <= 1e20:
            raise ValueError("its range needs the lower limit first, and then a higher one, both within 1e20")
        if len(set(map(as_value, self.values))) < len(self.values):
            raise ValueError("two of its values are the same; remove one")
        return self


class OptimiseTable(Table):
    minimise: Literal["steel_mass"] = "steel_mass"
    variables: Annotated[tuple[VariableTable, ...], Field(min_length=1, max_length=MAX_VARIABLES)]
    steel_density: Annotated[Number, Field(ge=100, le=25_000)] = STEEL_DENSITY
    samples: Annotated[int, Field(strict=True, ge=0, le=10_000)] | None = None

    @model_validator(mode="after")
    def _few_enough(self) -> Self:
        if prod(len(each.values) or 1 for each in self.variables) > MAX_CHOICES:
            raise ValueError(f"the listed values make over {MAX_CHOICES:,} combinations; list fewer, or give ranges")
        return self


class OptimiseTables(Table):
    optimise: OptimiseTable
