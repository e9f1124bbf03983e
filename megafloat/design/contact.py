"""Whether the waves throw two bodies against each other, from their position at rest."""

from collections.abc import Iterator
from dataclasses import replace

from megafloat.design.assessment import Assessment
from megafloat.design.responses import modal


def collisions(assessment: Assessment) -> Iterator[str]:
    """A sentence on the gap that closes most, if one does."""
    view = assessment.view
    if not (assessment.basis.checks_contact and view.has_gauges("gap")):
        return
    widths, shapes = view.data.gap_width.values, view.data.gap_mode_shape.values
    closed = assessment.largest(
        replace(modal(view, "gap", shapes[:, None]), steady=shapes @ view.data.rest_position.values, is_one_sided=True)
    )
    if closed[worst := (closed / widths).argmax()] > widths[worst]:
        names = " and ".join(view.bodies[k].name for k in view.data.gap_bodies.values[worst])
        yield (
            f"{names} would collide: a gap of {widths[worst]:.2g} m closes by {closed[worst]:.2g} m. Widen it; "
            "or set check.contact = false, if fenders are checked elsewhere."
        )
