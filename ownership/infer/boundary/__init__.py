"""From the states in which a function returns to the constraints on its boundary, and so to its signature."""
