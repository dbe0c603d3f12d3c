"""Export what was inferred of a library as a spec, which its users can load in place of its source."""
