"""The tables of docs/validation.md. Each is a function that yields rows; tests/test_validation.py runs the quick ones."""
