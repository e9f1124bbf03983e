"""Station-keeping: lines, fenders, wind and current, and the slow motion under them."""
