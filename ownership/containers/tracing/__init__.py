"""Interpret a function on abstract values, to see where the elements go on each path through it."""
