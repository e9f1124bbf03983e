"""The back ends: who computes the influence coefficients, and where the arrays live."""
