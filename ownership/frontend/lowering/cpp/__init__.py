"""What C++ adds to C, lowered to the same operations.

Most of it turns on types, not on syntax, so it is written over `Term`s: expressions that have been given a place.
Source code and the models of library templates both come down to those.
"""
