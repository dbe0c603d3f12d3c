"""Rewrite the program so that drafts account for the elements, and inference for everything else."""
