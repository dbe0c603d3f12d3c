"""Rewrite the program so that drafts speak for the elements, and inference for everything else."""
