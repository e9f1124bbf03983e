"""The same hull in another place."""

from dataclasses import replace

from megafloat.arrays import Floats
from megafloat.mesh.hull import Hull


def moved_hull(hull: Hull, shift: Floats, link_suffix: str = "") -> Hull:
    """``shift`` is level. With a ``link_suffix``, its chambers share their air only among themselves."""
    if not (shift.any() or link_suffix):
        return hull
    chambers = tuple(
        replace(
            each,
            roof=each.roof.moved(shift),
            walls=each.walls.moved(shift),
            link=None if each.link is None else each.link + link_suffix,
        )
        for each in hull.chambers
    )
    sketch = hull.sketch and moved_hull(hull.sketch, shift)
    return replace(hull, panels=hull.panels.moved(shift), lid=hull.lid.moved(shift), chambers=chambers, sketch=sketch)
