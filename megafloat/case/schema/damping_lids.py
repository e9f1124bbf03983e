"""The keys of a damping lid."""

from typing import Annotated

from pydantic import Field

from megafloat.case.schema.values import Length, Number, Span, Table

MAX_DAMPING_LIDS = 100


class DampingLidTable(Table):
    damping: Annotated[Number, Field(ge=1e-6, le=1)]
    x: Span | None = None
    y: Span | None = None
    widest: Length | None = None


DampingLids = Annotated[tuple[DampingLidTable, ...], Field(max_length=MAX_DAMPING_LIDS)]
