"""Specs from GObject-introspection files. `importer.py` lists the steps."""
