"""Warnings as values: their kinds, ranks, order and identity."""
