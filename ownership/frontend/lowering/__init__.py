"""From syntax to IR, one module a construct.

Constructs nest, but imports point down: a module lowers what is nested in its construct by a method of `Context`.
Whatever must run when a variable's life ends goes through `Scopes`, and every call through `calls.emit`.
"""
