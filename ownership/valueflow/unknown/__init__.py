"""Functions with no body and no spec: what becomes of pointers at their calls, and the specs that this suggests."""
