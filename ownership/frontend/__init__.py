"""Build flags and source code in, IR out: `commands` finds what to analyse, and `unit` lowers each file."""
