"""The results that a case may ask for."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, StrictBool, model_validator

from megafloat.case.schema.values import MAX_MODES, Coordinate, Length, Span, Table

MAX_FIELD_POINTS = 250_000


class WaveFieldTable(Table):
    x: Span
    y: Span
    step: Length

    def lines(self, span: tuple[float, float]) -> np.ndarray:
        return span[0] + self.step * np.arange(int((span[1] - span[0]) / self.step + 1e-9) + 1)

    @model_validator(mode="after")
    def _sensible(self) -> Self:
        counts = np.ptp([self.x, self.y], axis=1) / self.step + 1
        if counts.prod() > MAX_FIELD_POINTS or counts.min() < 2:
            raise ValueError(f"choose a step that gives at least two points each way, and {MAX_FIELD_POINTS:,} at most")
        return self


class OutputTable(Table):
    drift: StrictBool = True
    second_order: Literal["mean", "qtf"] | None = None
    wet_modes: StrictBool = False
    panel_pressures: StrictBool = False
    stresses: StrictBool = False
    coupling_matrices: StrictBool = False
    forced: Annotated[
        tuple[str, ...], Field(max_length=MAX_MODES), AfterValidator(lambda v: tuple(dict.fromkeys(v)))
    ] = ()
    wave_probes: Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(max_length=10_000)] = ()
    wave_field: WaveFieldTable | None = None

    @model_validator(mode="after")
    def _drift_is_on(self) -> Self:
        if self.second_order and not self.drift:
            raise ValueError("second_order gives the drift force, and drift = false forbids it. Leave one of them out")
        return self
