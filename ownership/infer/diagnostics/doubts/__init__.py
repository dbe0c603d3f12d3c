"""Reasons not to believe a violation. Each is an idiom of correct code that is known to break the model.

A violation that has one is an escape: shown on request, or if value flow finds a path that settles it.
"""
