"""Case files, the frequency sweep and stored results."""
