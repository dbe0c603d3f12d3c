"""Small random programs that may be wrong, and whose every input can be tried.

`generator` writes them, `runs` runs them under AddressSanitizer, and `trial` compares the ranks with the runs.
"""
