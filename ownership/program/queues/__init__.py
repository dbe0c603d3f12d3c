"""Intrusive lists, as the macros of `sys/queue.h` write them, are recognised by their shape.

Their pointer surgery is replaced by two operations: a node joins a list, and a node leaves one.
"""
