"""Collect the comments and attributes that declarations are marked with."""
