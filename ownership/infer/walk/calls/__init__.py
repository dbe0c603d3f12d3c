"""Calls: the callee's signature is instantiated, and each of its outcomes is applied to the caller's state."""
