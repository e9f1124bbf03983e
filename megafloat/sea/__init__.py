"""Waves and their spectra."""
