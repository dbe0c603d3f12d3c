"""Run a program from its entry, through the real bodies of functions, and report the dangling pointers that it uses."""
