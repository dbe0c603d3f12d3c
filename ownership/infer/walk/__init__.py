"""Constraint generation: a walk over one function that keeps a balance of ownership for each object.

The balance is what the function itself holds. Allocating adds one and releasing takes one away.
Storing a pointer moves to the slot as much as that slot owns, and overwriting it moves as much
back. When nothing refers to an object any more, its balance must be zero: that is the constraint.
"""
