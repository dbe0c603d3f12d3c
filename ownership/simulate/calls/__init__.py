"""A call to a function that has a model."""
