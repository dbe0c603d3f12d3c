"""Ownership inference: from a linked program to signatures and warnings. `analysis` lists the steps.

Three kinds of container are known. A *specified* one has a spec, like `GList`. A *modelled* one has a model that the
front end instantiates, like `std::vector`. A *drafted* one is the program's own, and `containers/` wrote its spec. A
*destroyer* is a function that releases an object with its members, or that a container runs on its elements.
"""
