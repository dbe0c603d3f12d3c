"""Results as text for people and for programs: one module an output format."""
