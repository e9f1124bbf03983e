"""Craft on fan-fed cushions. They are run from case files, and only `PressurePatch` is public."""

from megafloat.craft.patch import PressurePatch

__all__ = ["PressurePatch"]
