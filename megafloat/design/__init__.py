"""Storm statistics, stresses and checks."""
