"""The pipeline from inputs to results, and the workers that run it."""
