"""Run an analysis as one task for each function: on many cores, and only where an earlier result does not hold.

Tasks share nothing but a store. Each reads it as it stood when their wave began, and what they note is posted in a
fixed order when the wave ends. So it makes no difference which process runs a task, or whether its trace is replayed.
"""
