"""Turn the faults that paths met into warnings, and into claims for the replay to confirm."""
