"""Ownership inference: from a linked program to signatures and warnings. `analysis` lists the steps."""
