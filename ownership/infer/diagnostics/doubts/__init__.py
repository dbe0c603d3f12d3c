"""Reasons not to believe a violation. Each is an idiom of correct code that is known to break the model.

A violation that has one is ranked as an escape: shown on request, or if the replay finds a path that settles it.
"""
