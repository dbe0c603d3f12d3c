"""Calls: a signature is instantiated, and its outcomes are played out in the caller's state."""
