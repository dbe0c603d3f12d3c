"""The meaning of the IR on symbolic values, written once.

The simulation and the replay both run on this machine, and differ in how they treat calls, loops and joins. Inference
shares its ranges, its shapes of loops and its evaluation of a spec's paths.
"""
