"""The search for the lightest design that passes. docs/sizing.md describes it."""
