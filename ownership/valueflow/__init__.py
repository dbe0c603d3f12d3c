"""Guarded value flow: where each allocation goes, on which conditions, and whether a warning's path can be taken."""
