"""The elements of specified containers, as far as a path has seen them."""
