"""Run an analysis as one *task* for each function, in parallel, and skip the tasks whose earlier results still hold.

Tasks share only a result store, and run in *waves*. A task reads the store as it was when its wave began. Its writes
are *posted*, or applied to the store, in a fixed order when the wave ends. So the result is the same whichever process
runs a task, and whether it is run or its recorded writes are replayed.
"""
