"""From the faults that paths ran into, to ranked warnings."""
