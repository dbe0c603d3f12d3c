"""Memory, and the ownership that moves in and out of it. What was never touched holds what its slot says."""
