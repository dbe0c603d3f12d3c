"""Hold specs against the code that they describe: its declarations, and what its bodies do."""
