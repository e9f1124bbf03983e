"""One thing that a figure leaves out."""

from collections.abc import Sequence
from dataclasses import dataclass

from megafloat.arrays import Floats, Mask
from megafloat.design.basis import Extremes


@dataclass(frozen=True, eq=False)
class Omission:
    """Its arrays broadcast to (states, headings, places)."""

    what: str
    """It completes the words "The figures leave out"."""
    mend: str
    moments: Sequence[Floats] | None = None
    """What it adds to m0 and m2."""
    steady: Floats | None = None
    extremes: Extremes | None = None
    """A rule that may give higher values."""
    travels: Mask | None = None
    """(states, headings): at which the storms count, beside their own."""
