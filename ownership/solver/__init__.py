"""Prioritised 0-1 linear constraints. Knows nothing of C."""
