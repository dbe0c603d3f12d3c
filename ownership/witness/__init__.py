"""Replay one claim through the real bodies of functions, to find a witness for it or to refute it."""
