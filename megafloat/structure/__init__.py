"""Rigid and elastic modes behind one interface, and their restoring forces."""
