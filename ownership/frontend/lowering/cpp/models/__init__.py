"""Instantiate the models that specs give for templates, in place of the calls to them."""
