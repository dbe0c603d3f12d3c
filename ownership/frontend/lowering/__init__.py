"""From syntax to IR, one module a construct.

Constructs nest, so their modules import one another; they share the state in a `Context`.
Whatever must run when a variable's life ends goes through `Scopes`, and every call through `calls.emit`.
"""
