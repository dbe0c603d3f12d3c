"""Calls that run in another process, so that a crash or a hang in native code costs only the call."""
