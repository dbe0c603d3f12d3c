"""Run a routine on abstract values, to see where the elements go on each way through it."""
