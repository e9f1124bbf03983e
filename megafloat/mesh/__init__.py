"""Panels, and the hulls made of them."""
