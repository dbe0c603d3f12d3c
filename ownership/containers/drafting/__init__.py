"""From what was seen on each way through a routine, to its signature."""
