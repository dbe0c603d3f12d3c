"""Annotations on paths: what a function may assume, and what it and its callers owe. Ownership is for `infer/`."""
