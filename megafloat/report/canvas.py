"""Figures in the report's style, without pyplot's global state."""

import base64
import io
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH = 9.6
BLUE, ORANGE, GREEN, PURPLE, RED, GREY = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#c1272d", "#8a8f98"


@dataclass(frozen=True)
class Picture:
    caption: str
    source: str
    """A data URL."""


def grid(rows: int, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for each in axes:
        each.grid(color="#e6e8eb")
        each.spines[["top", "right"]].set_visible(False)
        each.set_prop_cycle(color=[BLUE, ORANGE, GREEN, PURPLE, GREY])
        each.set_axisbelow(True)
    return figure, axes


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=160, metadata={"Software": None})
    return buffer.getvalue()


def picture(figure: Figure, caption: str) -> Picture:
    return Picture(caption, f"data:image/png;base64,{base64.b64encode(png(figure)).decode()}")


def prefixed(largest: float) -> tuple[float, str]:
    """A divisor and its SI prefix, for values up to ``largest``."""
    power = int(np.clip(np.log10(max(largest, 1)) // 3, 0, 4))
    return 1000.0**power, ("", "k", "M", "G", "T")[power]
